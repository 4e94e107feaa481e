//! Telling Newick from Penn treebank, which both start with `(`.

#[derive(PartialEq, Eq)]
pub(crate) enum Dialect {
    Newick,
    Penn,
}

/// The dialect of the first tree of `head`, by the first sign that only one of them shows.
pub(crate) fn dialect(head: &str) -> Option<Dialect> {
    let mut text = head.trim_start();
    while text.starts_with('#') {
        text = text.split_once('\n')?.1.trim_start();
    }
    let bytes = text.as_bytes();
    if !matches!(bytes.first(), Some(b'(' | b'[')) {
        return None;
    }
    let mut depth = 0usize;
    let mut previous = b'(';
    let mut offset = 0;
    // Commas and branch lengths suggest Newick, but a Penn word may hold them.
    let mut commas = false;
    let mut spaced_words = false;
    // A comma that neither stands alone nor lies inside a number parts taxa, whatever spaces they have.
    let mut parts_taxa = false;
    while let Some(&byte) = bytes.get(offset) {
        offset += 1;
        let closer = match byte {
            b'[' => Some(b']'),
            b'\'' | b'"' if b"(,)'".contains(&previous) => Some(byte),
            _ => None,
        };
        let rest = &bytes[offset..];
        if let Some(length) = closer.and_then(|closer| memchr::memchr(closer, rest)) {
            offset += length + 1;
            previous = if byte == b'[' { previous } else { b'\'' };
            continue;
        }
        let spaced = offset > 1 && bytes[offset - 2].is_ascii_whitespace();
        match byte {
            _ if byte.is_ascii_whitespace() => continue,
            b'(' if !b"(,".contains(&previous) => {
                return Some(if commas && !spaced_words { Dialect::Newick } else { Dialect::Penn });
            }
            b'(' => depth += 1,
            b')' if depth <= 1 => {
                let after = rest.split(|&byte| byte == b'(').next().unwrap_or_default();
                let line = rest.split(|&byte| byte == b'\n').next().unwrap_or_default().trim_ascii_end();
                let newick =
                    after.contains(&b';') || line.ends_with(b";") || parts_taxa || (commas && !spaced_words);
                return Some(if newick { Dialect::Newick } else { Dialect::Penn });
            }
            b')' => depth -= 1,
            b';' if previous == b')' => return Some(Dialect::Newick),
            b',' | b':' => {
                let is_attached = previous != b'(' && !spaced;
                let is_in_number = previous.is_ascii_digit() && rest.first().is_some_and(u8::is_ascii_digit);
                commas |= is_attached;
                parts_taxa |= byte == b',' && is_attached && !is_in_number && rest.first() != Some(&b')');
            }
            _ if depth == 0 => return None,
            _ => spaced_words |= spaced && !commas && !b"(,:)".contains(&previous),
        }
        previous = byte;
    }
    // Opening brackets alone could be dot-bracket too.
    (depth > 0 && text.contains(|character| character != '(')).then_some(if spaced_words && !commas {
        Dialect::Penn
    } else {
        Dialect::Newick
    })
}
