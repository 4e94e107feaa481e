//! From a file's bytes to UTF-8 text whose lines end in `\n`.

use std::io::{self, Cursor, Read};

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::{Parsed, ReadError};
use super::gzip;
use super::spelling::{LineEnd, SpeltText};

pub(crate) type Bytes = Box<dyn Read + Send>;

const CHUNK: u64 = 1 << 16;
/// As far as a browser looks for a page's encoding.
const SNIFFED: u64 = 1024;
/// A browser may compress a compressed download again.
const COMPRESSION_LAYERS: usize = 2;
const UNREAD: [(usize, &[u8], &str); 6] = [
    (0, b"PK\x03\x04", "this is a zip archive or a spreadsheet; unpack it, or save it as CSV"),
    (0, b"\xd0\xcf\x11\xe0", "this is an Office document; save it as CSV"),
    (0, b"\xfd7zXZ\0", "xz is not read; pipe the file through xzcat"),
    (257, b"ustar\0", "this is a tar archive; unpack it and give the folder"),
    (257, b"ustar  \0", "this is a tar archive; unpack it and give the folder"),
    (0, b"\xff\xfe\0\0", "UTF-32 is not read; save the file as UTF-8"),
];

pub(crate) struct Decoder {
    bytes: Bytes,
    raw: Vec<u8>,
    decoder: encoding_rs::Decoder,
    /// Nothing marks the encoding, so bytes that are not UTF-8 are taken for Windows-1252.
    unmarked: bool,
    guessed: bool,
    last: char,
    ended: bool,
    failure: Option<ReadError>,
    has_byte_order_mark: bool,
    /// All the text so far, if it is wanted.
    copy: Option<SpeltText>,
}

impl Decoder {
    pub(crate) fn new(bytes: Bytes, given: Option<&'static Encoding>) -> Parsed<Decoder> {
        let (start, bytes) = decompressed(bytes).map_err(unreadable)?;
        let holds = |at: usize, magic: &[u8]| start.get(at..).is_some_and(|rest| rest.starts_with(magic));
        if let Some((.., advice)) = UNREAD.iter().find(|(at, magic, _)| holds(*at, magic)) {
            return Err(ReadError::invalid(advice));
        }
        if holds(0, b"BZh") && holds(4, b"1AY&SY") {
            return Err(ReadError::invalid("bzip2 is not read; pipe the file through bzcat"));
        }
        let marked = Encoding::for_bom(&start).map(|(encoding, _)| encoding);
        let known = marked.or(given).or_else(|| utf16(&start)).or_else(|| declared(&start));
        Ok(Decoder {
            bytes,
            raw: start,
            decoder: known.unwrap_or(UTF_8).new_decoder_with_bom_removal(),
            unmarked: known.is_none(),
            guessed: false,
            last: '\n',
            ended: false,
            failure: None,
            has_byte_order_mark: marked.is_some(),
            copy: None,
        })
    }

    /// Keeps a copy of the text. Nothing may have been read yet.
    pub(crate) fn keep_text(&mut self) {
        self.copy = Some(SpeltText {
            text: String::new(),
            line_ends: Vec::new(),
            encoding: self.decoder.encoding(),
            has_byte_order_mark: self.has_byte_order_mark,
        });
    }

    pub(crate) fn into_text(self) -> Option<SpeltText> {
        let mut copy = self.copy?;
        if self.guessed {
            copy.encoding = WINDOWS_1252;
        }
        Some(copy)
    }

    /// Whether any text was taken for Windows-1252.
    pub(crate) fn has_guessed(&self) -> bool {
        self.guessed
    }

    /// Appends some text, or gives `false` at the end. The text before a failure comes before its error.
    pub(crate) fn read(&mut self, text: &mut String) -> Parsed<bool> {
        if self.ended {
            return self.failure.clone().map_or(Ok(false), Err);
        }
        let start = text.len();
        let read = self.bytes.by_ref().take(CHUNK).read_to_end(&mut self.raw);
        self.ended = !matches!(read, Ok(count) if count as u64 == CHUNK);
        let decoded = self.decode(text);
        self.failure = read.map_err(unreadable).and(decoded).err();
        if let Some(nul) = memchr::memchr(0, &text.as_bytes()[start..]) {
            text.truncate(start + nul);
            self.failure = Some(ReadError::fatal("this is not text: it holds a NUL byte"));
        }
        self.ended |= self.failure.is_some();
        self.end_lines(text, start);
        if let Some(copy) = &mut self.copy {
            copy.text.push_str(&text[start..]);
        }
        Ok(true)
    }

    fn decode(&mut self, text: &mut String) -> Parsed<()> {
        let mut used = 0;
        if self.unmarked {
            used = self.decode_unmarked(text);
        }
        while !self.unmarked {
            let rest = &self.raw[used..];
            text.reserve(3 * rest.len() + 16);
            let (result, read) = self.decoder.decode_to_string_without_replacement(rest, text, self.ended);
            used += read;
            match result {
                DecoderResult::InputEmpty => break,
                DecoderResult::OutputFull => {}
                DecoderResult::Malformed(..) => {
                    let name = self.decoder.encoding().name();
                    return Err(ReadError::fatal(format!("the text is not valid {name}")));
                }
            }
        }
        self.raw.drain(..used);
        Ok(())
    }

    /// Gives the number of bytes used: all but a character that the next chunk completes.
    fn decode_unmarked(&mut self, text: &mut String) -> usize {
        if let Ok(valid) = str::from_utf8(&self.raw) {
            text.push_str(valid);
            return valid.len();
        }
        let mut used = 0;
        for chunk in self.raw.utf8_chunks() {
            text.push_str(chunk.valid());
            used += chunk.valid().len();
            if !chunk.invalid().is_empty() && (self.ended || used + chunk.invalid().len() < self.raw.len()) {
                text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
                used += chunk.invalid().len();
                self.guessed = true;
            }
        }
        used
    }

    /// Turns CRLF and CR into LF, and drops the byte-order marks that joining files leaves at line starts.
    fn end_lines(&mut self, text: &mut String, start: usize) {
        if self.last != '\r' && memchr::memchr2(b'\r', 0xef, &text.as_bytes()[start..]).is_none() {
            self.last = text[start..].chars().next_back().unwrap_or(self.last);
            return;
        }
        for character in text.split_off(start).chars() {
            match (std::mem::replace(&mut self.last, character), character) {
                ('\r', '\n') => {
                    if let Some((_, line_end)) = self.copy.as_mut().and_then(|copy| copy.line_ends.last_mut())
                    {
                        *line_end = LineEnd::CrLf;
                    }
                }
                ('\r' | '\n', '\u{feff}') => {}
                (_, '\r') => {
                    if let Some(copy) = &mut self.copy {
                        copy.line_ends.push((copy.text.len() + text.len() - start, LineEnd::Cr));
                    }
                    text.push('\n');
                }
                _ => text.push(character),
            }
        }
    }
}

/// The first bytes of the content, and a reader for the rest.
fn decompressed(mut bytes: Bytes) -> io::Result<(Vec<u8>, Bytes)> {
    let mut layers = 0;
    loop {
        let mut start = Vec::new();
        bytes.by_ref().take(SNIFFED).read_to_end(&mut start)?;
        bytes = match start[..] {
            _ if layers == COMPRESSION_LAYERS => return Ok((start, bytes)),
            [0x1f, 0x8b, ..] => Box::new(gzip::Members::new(Cursor::new(start).chain(bytes))),
            // A frame, or the skippable frame that parallel compressors start with.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                Box::new(zstd::Decoder::new(Cursor::new(start).chain(bytes))?)
            }
            _ => return Ok((start, bytes)),
        };
        layers += 1;
    }
}

/// UTF-16 without a byte-order mark shows in the zero bytes of its ASCII characters.
fn utf16(start: &[u8]) -> Option<&'static Encoding> {
    let zeros = |offset: usize| start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > start.len() / 4 && even < odd / 8 + 1 => Some(UTF_16LE),
        (even, odd) if even > start.len() / 4 && odd < even / 8 + 1 => Some(UTF_16BE),
        _ => None,
    }
}

/// A declaration that could be read as ASCII is wrong if it says UTF-16, and UTF-8 is tried anyway.
fn declared(start: &[u8]) -> Option<&'static Encoding> {
    let encoding = if start.starts_with(b"<?xml") { declared_in_xml(start) } else { declared_in_html(start) };
    encoding.filter(|encoding| encoding.output_encoding() != UTF_8)
}

fn declared_in_xml(start: &[u8]) -> Option<&'static Encoding> {
    let declaration = start.split(|&byte| byte == b'>').next()?;
    let value = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    Encoding::for_label_no_replacement(value.split(|byte| b"\"'".contains(byte)).nth(1)?)
}

/// `<meta charset="...">`, or the same within the `content` of a `meta` tag.
fn declared_in_html(start: &[u8]) -> Option<&'static Encoding> {
    let page = String::from_utf8_lossy(start).to_ascii_lowercase();
    let is_page =
        page.trim_start().starts_with('<') && (page.contains("<html") || page.contains("<!doctype html"));
    let mut tags =
        page.split("<meta").skip(1).filter(|_| is_page).filter_map(|rest| Some(rest.split_once('>')?.0));
    let value = tags.find_map(|tag| tag.split_once("charset")?.1.trim_start().strip_prefix('='))?;
    let label = value.split([' ', '"', '\'', ';', '/']).find(|piece| !piece.is_empty())?;
    Encoding::for_label_no_replacement(label.as_bytes())
}

fn unreadable(error: io::Error) -> ReadError {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => ReadError::fatal("the compressed data is cut short"),
        _ => ReadError::fatal(format!("cannot read: {error}")),
    }
}
