//! The words of NEXUS commands.
//!
//! A hard-wrapped file is cut at a fixed column, even inside a word. So each word remembers whether only a line break
//! parts it from the one before, and the command decides whether the two are one.

use crate::formats::shared::error::{Parsed, ReadError};
use crate::formats::shared::input::Input;
use crate::formats::shared::newick_words::{read_quoted, skip_comment, skip_comments};
use crate::formats::shared::nodes;

/// Enough for the longest keyword with a line break after each letter.
const KEYWORD_BYTES: usize = 32;

/// A word of a command.
#[derive(Clone, Default)]
pub(super) struct Token {
    pub(super) text: String,
    pub(super) is_quoted: bool,
    /// The offset of the line break before it, if this may be the rest of the word above.
    pub(super) possible_wrap: Option<usize>,
}

/// The words up to the next punctuation.
pub(super) fn tokens(input: &mut Input) -> Parsed<Vec<Token>> {
    tokens_before(input, &[])
}

/// The same, but any of `commands` ends them too, unless it is the first word.
fn tokens_before(input: &mut Input, commands: &[&str]) -> Parsed<Vec<Token>> {
    let mut tokens: Vec<Token> = Vec::new();
    loop {
        let offset = input.offset();
        let starts_next_line = matches!(input.ahead_or_less(2).as_bytes(), [b'\n'] | [b'\n', b'!'..=b'~']);
        if !tokens.is_empty() && next_keyword(input, commands)?.is_some() {
            return Ok(tokens);
        }
        let Some(mut token) = token(input)? else { return Ok(tokens) };
        if starts_next_line && tokens.last().is_some_and(|above| above.is_quoted == token.is_quoted) {
            token.possible_wrap = Some(offset);
        }
        nodes::check_room(tokens.len(), 0)?;
        tokens.push(token);
    }
}

/// `tokens`, with the pieces joined at each possible wrap whose offset passes `is_wrap`.
pub(super) fn joined(tokens: &[Token], is_wrap: impl Fn(usize) -> bool) -> Vec<Token> {
    let mut words: Vec<Token> = Vec::new();
    for token in tokens {
        match words.last_mut() {
            Some(word) if token.possible_wrap.is_some_and(&is_wrap) => {
                // Quoted pieces were cut between the halves of a doubled quote.
                word.text.extend([if token.is_quoted { "'" } else { "" }, &token.text]);
            }
            _ => words.push(token.clone()),
        }
    }
    words
}

/// The text up to the next punctuation or one of `commands`, where one word is expected.
pub(super) fn name(input: &mut Input, commands: &[&str]) -> Parsed<String> {
    let pieces = tokens_before(input, commands)?;
    let words: Vec<String> = joined(&pieces, |_| true).into_iter().map(|word| word.text).collect();
    Ok(words.join(" "))
}

/// The next word in lower case. If it is one of `keywords`, it may be wrapped.
pub(super) fn keyword(input: &mut Input, keywords: &[&str]) -> Parsed<String> {
    if let Some((length, keyword)) = next_keyword(input, keywords)? {
        input.consume(length);
        return Ok(keyword.to_owned());
    }
    Ok(token(input)?.unwrap_or_default().text.to_ascii_lowercase())
}

/// Moves past white space and comments, and gives the longest of `keywords` that is next, with the bytes it takes.
fn next_keyword<'a>(input: &mut Input, keywords: &[&'a str]) -> Parsed<Option<(usize, &'a str)>> {
    skip_comments(input)?;
    let ahead = input.ahead_or_less(KEYWORD_BYTES);
    Ok(keywords.iter().filter_map(|&keyword| Some((wrapped_length(ahead, keyword)?, keyword))).max())
}

/// The bytes that `keyword` takes, with any line breaks inside it, if it is the first word of `text`.
fn wrapped_length(text: &str, keyword: &str) -> Option<usize> {
    let mut rest = text;
    for letter in keyword.chars() {
        rest = rest.strip_prefix('\n').unwrap_or(rest);
        rest = rest.strip_prefix([letter, letter.to_ascii_uppercase()])?;
    }
    let is_whole = rest.bytes().next().is_none_or(|next| next != b'[' && ends_word(next));
    is_whole.then_some(text.len() - rest.len())
}

fn ends_word(byte: u8) -> bool {
    byte.is_ascii_whitespace() || matches!(byte, b';' | b',' | b'=' | b'[')
}

/// The next word, or `None` before punctuation and at the end. A comment does not end a word.
fn token(input: &mut Input) -> Parsed<Option<Token>> {
    let mut text = String::new();
    let is_quoted = read_quoted(input, &mut text)?;
    while !is_quoted && input.take_until(&mut text, ends_word)? == Some(b'[') {
        skip_comment(input)?;
        if matches!(input.peek()?, Some(b'\'' | b'"')) {
            break;
        }
    }
    Ok((is_quoted || !text.is_empty()).then_some(Token { text, is_quoted, possible_wrap: None }))
}

/// Moves past the next `;` outside quotes and comments. Matrices and notes may be of any length.
pub(super) fn skip_command(input: &mut Input) -> Parsed<()> {
    while let Some(byte) = skip_comments(input)? {
        match byte {
            b';' => return input.eat(byte).map(drop),
            b',' | b'=' => input.consume(1),
            b'\'' => {
                input.consume(1);
                let line = input.line();
                input
                    .skip_until(|byte| byte == b'\'')?
                    .ok_or_else(|| ReadError::fatal("a quote is never closed").at(line, "'"))?;
                input.consume(1);
            }
            _ => drop(input.skip_until(ends_word)?),
        }
    }
    Ok(())
}
