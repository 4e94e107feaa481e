//! The limit on the attributes of one tag.
//!
//! html5ever compares each attribute with all before it, which takes quadratic time, and it shows none of them until
//! the tag ends. So they are counted here from the bytes.

use crate::formats::shared::error::{Parsed, ReadError};
use crate::formats::shared::limits::HTML_ATTRIBUTES;

/// The tag that is being read.
#[derive(Default)]
pub(super) struct OpenTag {
    is_open: bool,
    quote: Option<u8>,
    previous: u8,
    /// The last byte that is not white space.
    previous_visible: u8,
    attributes: usize,
}

impl OpenTag {
    pub(super) fn restart_count(&mut self) {
        self.attributes = 0;
    }

    pub(super) fn add(&mut self, byte: u8) {
        let parts_attributes = |byte: u8| byte.is_ascii_whitespace() || b"/\"'".contains(&byte);
        if !self.is_open {
            self.is_open = self.previous == b'<' && (byte.is_ascii_alphabetic() || byte == b'/');
        } else if self.quote.is_some() {
            self.quote = self.quote.filter(|&quote| quote != byte);
        } else if byte == b'>' {
            *self = OpenTag::default();
        } else if self.previous_visible == b'=' && matches!(byte, b'"' | b'\'') {
            self.quote = Some(byte);
        } else if parts_attributes(self.previous) && !parts_attributes(byte) && self.previous_visible != b'='
        {
            self.attributes += 1;
        }
        self.previous = byte;
        if !byte.is_ascii_whitespace() {
            self.previous_visible = byte;
        }
    }

    pub(super) fn check_limit(&self) -> Parsed<()> {
        if self.attributes > HTML_ATTRIBUTES {
            return Err(ReadError::limit("a tag", HTML_ATTRIBUTES, "attributes"));
        }
        Ok(())
    }
}
