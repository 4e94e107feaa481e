//! Finding the encoding of a file without a byte-order mark.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// The encoding that the `start` of a file shows or declares, unless that is UTF-8.
pub(super) fn detect(start: &[u8]) -> Option<&'static Encoding> {
    utf16(start).or_else(|| declared(start))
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
    if !is_page {
        return None;
    }
    let mut tags = page.split("<meta").skip(1).filter_map(|rest| Some(rest.split_once('>')?.0));
    let value = tags.find_map(|tag| tag.split_once("charset")?.1.trim_start().strip_prefix('='))?;
    let label = value.split([' ', '"', '\'', ';', '/']).find(|piece| !piece.is_empty())?;
    Encoding::for_label_no_replacement(label.as_bytes())
}
