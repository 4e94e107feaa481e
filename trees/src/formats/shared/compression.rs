//! Unpacking gzip and zstd, and naming the containers that are not read.

use std::io::{self, Cursor, Read};

use super::gzip;

pub(crate) type Bytes = Box<dyn Read + Send>;

/// The bytes that show the compression and the encoding. A browser looks this far for the encoding of a page.
const START_BYTES: u64 = 1024;
/// A browser may compress a compressed download again.
const COMPRESSION_LAYERS: usize = 2;
/// Files that are not read: where their signature is, the signature, and what the user can do.
const UNREAD: [(usize, &[u8], &str); 6] = [
    (0, b"PK\x03\x04", "this is a zip archive or a spreadsheet; unpack it, or save it as CSV"),
    (0, b"\xd0\xcf\x11\xe0", "this is an Office document; save it as CSV"),
    (0, b"\xfd7zXZ\0", "xz is not read; pipe the file through xzcat"),
    (257, b"ustar\0", "this is a tar archive; unpack it and give the folder"),
    (257, b"ustar  \0", "this is a tar archive; unpack it and give the folder"),
    (0, b"\xff\xfe\0\0", "UTF-32 is not read; save the file as UTF-8"),
];

/// The first bytes of the content, and a reader for the rest.
pub(super) fn decompressed(mut bytes: Bytes) -> io::Result<(Vec<u8>, Bytes)> {
    let mut layers = 0;
    loop {
        let mut start = Vec::new();
        bytes.by_ref().take(START_BYTES).read_to_end(&mut start)?;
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

/// What to do with a file that has this `start`, if it is of a kind that is not read.
pub(super) fn advice_if_unread(start: &[u8]) -> Option<&'static str> {
    let holds =
        |offset: usize, signature: &[u8]| start.get(offset..).is_some_and(|rest| rest.starts_with(signature));
    if holds(0, b"BZh") && holds(4, b"1AY&SY") {
        return Some("bzip2 is not read; pipe the file through bzcat");
    }
    UNREAD.iter().find(|(offset, signature, _)| holds(*offset, signature)).map(|&(.., advice)| advice)
}
