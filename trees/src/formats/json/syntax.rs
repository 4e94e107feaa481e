//! JSON text to a flat list of values, without recursion.

use std::ops::Range;

use crate::formats::shared::error::{Parsed, ReadError};
use crate::formats::shared::input::Input;
use crate::formats::shared::limits::LINE_BYTES;
use crate::formats::shared::ownership::Span;
use crate::formats::shared::{is_number, nodes};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ValueKind {
    Object,
    Array,
    String,
    /// A number, `true`, `false` or `null`.
    Word,
}

struct Slot {
    kind: ValueKind,
    /// Ranges of the document's text; the key is empty outside an object.
    key: Range<u32>,
    text: Range<u32>,
    /// The slot after this value and all inside it.
    end: u32,
    line: u64,
}

/// One top-level value and all inside it, in the file's order.
#[derive(Default)]
pub(super) struct Document {
    slots: Vec<Slot>,
    text: String,
    /// Where the file has each item, if the value is an array.
    pub(super) items: Vec<Span>,
}

#[derive(Clone, Copy)]
pub(super) struct JsonValue<'a> {
    document: &'a Document,
    number: usize,
}

impl<'a> JsonValue<'a> {
    fn slot(self) -> &'a Slot {
        &self.document.slots[self.number]
    }

    fn part(self, range: &Range<u32>) -> &'a str {
        &self.document.text[range.start as usize..range.end as usize]
    }

    pub(super) fn number(self) -> usize {
        self.number
    }

    pub(super) fn kind(self) -> ValueKind {
        self.slot().kind
    }

    pub(super) fn line(self) -> u64 {
        self.slot().line
    }

    pub(super) fn key(self) -> &'a str {
        self.part(&self.slot().key)
    }

    pub(super) fn is_null(self) -> bool {
        self.kind() == ValueKind::Word && self.scalar() == Some("null")
    }

    /// The text of a string or a word.
    pub(super) fn scalar(self) -> Option<&'a str> {
        matches!(self.kind(), ValueKind::String | ValueKind::Word).then(|| self.part(&self.slot().text))
    }

    /// The members of an object or the items of an array.
    pub(super) fn inside(self) -> impl Iterator<Item = JsonValue<'a>> + Clone {
        let within =
            move |number: usize| (number < self.slot().end as usize).then_some(JsonValue { number, ..self });
        std::iter::successors(within(self.number + 1), move |value| within(value.slot().end as usize))
    }

    /// The member `key`, unless it is missing or null.
    pub(super) fn get(self, key: &str) -> Option<JsonValue<'a>> {
        self.inside().find(|member| member.key() == key).filter(|member| !member.is_null())
    }
}

/// Whether `text` is a value without quotes. Python writes the last three.
pub(super) fn is_word(text: &str) -> bool {
    let is_plain_number =
        is_number(text) && text.starts_with(|first: char| first == '-' || first.is_ascii_digit());
    is_plain_number || ["true", "false", "null", "NaN", "Infinity", "-Infinity"].contains(&text)
}

impl Document {
    pub(super) fn value(&self, number: usize) -> JsonValue<'_> {
        JsonValue { document: self, number }
    }

    /// Reads one value, which must end on its first line if `one_line`.
    pub(super) fn read(&mut self, input: &mut Input, one_line: bool) -> Parsed<()> {
        self.slots.clear();
        self.text.clear();
        self.items.clear();
        let next = |input: &mut Input| {
            let byte = input.skip_until(|byte| !byte.is_ascii_whitespace() || (one_line && byte == b'\n'))?;
            byte.filter(|&byte| byte != b'\n')
                .ok_or_else(|| ReadError::invalid("the JSON value is cut short"))
        };
        let mut open: Vec<usize> = Vec::new();
        loop {
            // An explicit tree takes an object and an array for each level.
            nodes::check_room(self.slots.len(), open.len() / 2)?;
            let mut key = 0..0;
            if open.last().is_some_and(|&parent| self.slots[parent].kind == ValueKind::Object) {
                if next(input)? != b'"' {
                    return Err(ReadError::invalid("expected a JSON key in double quotes"));
                }
                key = self.read_string(input)?;
                if next(input)? != b':' {
                    return Err(ReadError::invalid("expected `:` after a JSON key"));
                }
                input.consume(1);
            }
            let first = next(input)?;
            if open.len() == 1 {
                self.items.push(input.offset()..input.offset());
            }
            let (kind, text) = match first {
                b'{' => (ValueKind::Object, 0..0),
                b'[' => (ValueKind::Array, 0..0),
                b'"' => (ValueKind::String, self.read_string(input)?),
                _ => (ValueKind::Word, self.read_word(input)?),
            };
            self.slots.push(Slot { kind, key, text, end: self.slots.len() as u32 + 1, line: input.line() });
            let mut just_opened = matches!(kind, ValueKind::Object | ValueKind::Array);
            if just_opened {
                input.consume(1);
                open.push(self.slots.len() - 1);
            }
            loop {
                let Some(&parent) = open.last() else { return Ok(()) };
                if let Some(item) = self.items.last_mut().filter(|_| open.len() == 1) {
                    item.end = input.offset();
                }
                let closer = if self.slots[parent].kind == ValueKind::Object { b'}' } else { b']' };
                match next(input)? {
                    byte if byte == closer => input.consume(1),
                    _ if just_opened => break,
                    b',' => break input.consume(1),
                    _ => {
                        return Err(ReadError::invalid(format!(
                            "expected `,` or `{}` in JSON",
                            char::from(closer)
                        )));
                    }
                }
                self.slots[parent].end = self.slots.len() as u32;
                open.pop();
                just_opened = false;
            }
        }
    }

    /// Appends the input up to `stop` to the value that began at `start`.
    fn take(&mut self, input: &mut Input, start: usize, stop: impl Fn(u8) -> bool) -> Parsed<Option<u8>> {
        input.scan(stop, |piece| {
            self.text.push_str(piece);
            match self.text.len() - start > LINE_BYTES {
                true => Err(ReadError::limit("a JSON string", LINE_BYTES, "bytes")),
                false => Ok(()),
            }
        })
    }

    fn read_word(&mut self, input: &mut Input) -> Parsed<Range<u32>> {
        let start = self.text.len();
        self.take(input, start, |byte| !byte.is_ascii_alphanumeric() && !b"+-.".contains(&byte))?;
        if !is_word(&self.text[start..]) {
            return Err(ReadError::invalid("expected a JSON value"));
        }
        Ok(start as u32..self.text.len() as u32)
    }

    fn read_string(&mut self, input: &mut Input) -> Parsed<Range<u32>> {
        let start = self.text.len();
        input.consume(1);
        loop {
            match self.take(input, start, |byte| matches!(byte, b'"' | b'\\' | b'\n'))? {
                Some(b'"') => break input.consume(1),
                Some(b'\\') => {
                    let escape = escape(input.ahead(12)?);
                    let (character, length) =
                        escape.ok_or_else(|| ReadError::invalid("a bad escape in a JSON string"))?;
                    self.text.push(character);
                    input.consume(length);
                }
                _ => return Err(ReadError::invalid("a JSON string is not closed on its line")),
            }
        }
        Ok(start as u32..self.text.len() as u32)
    }
}

/// The character that the escape at the start of `text` stands for, and the escape's length.
fn escape(text: &str) -> Option<(char, usize)> {
    let unit = |at: usize| {
        let digits = text.get(at..at + 6)?.strip_prefix("\\u").filter(|digits| !digits.starts_with('+'))?;
        u16::from_str_radix(digits, 16).ok()
    };
    let character = match text.as_bytes().get(1)? {
        b'u' => {
            let character =
                char::decode_utf16([Some(unit(0)?), unit(6)].into_iter().flatten()).next()?.ok()?;
            return Some((character, 6 * character.len_utf16()));
        }
        &byte @ (b'"' | b'\\' | b'/') => char::from(byte),
        b'b' => '\u{8}',
        b'f' => '\u{c}',
        b'n' => '\n',
        b'r' => '\r',
        b't' => '\t',
        _ => return None,
    };
    Some((character, 2))
}
