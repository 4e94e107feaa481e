//! Numbers in seven bits a byte, low bits first, and texts prefixed by such a length.

#[inline]
pub(crate) fn put(bytes: &mut Vec<u8>, mut number: usize) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

/// Takes a number of at most 35 bits from the front of `bytes`.
#[inline]
pub(crate) fn take(bytes: &mut &[u8]) -> Option<usize> {
    let mut number = 0u64;
    for shift in [0, 7, 14, 21, 28] {
        let byte = *bytes.split_off_first()?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return usize::try_from(number).ok();
        }
    }
    None
}

/// Takes two numbers. Most are short, and their lengths cannot be predicted, so those are read without a branch.
#[inline]
pub(crate) fn take_two(bytes: &mut &[u8]) -> Option<[usize; 2]> {
    if let Some(&[first @ ..0x80, low, middle, high]) = bytes.first_chunk()
        && low & middle & high < 0x80
    {
        let length = 1 + usize::from(low >> 7) + usize::from((low & middle) >> 7);
        let bits = usize::from(low & 0x7f) | usize::from(middle & 0x7f) << 7 | usize::from(high) << 14;
        *bytes = &bytes[1 + length..];
        return Some([first.into(), bits & ((1 << (7 * length)) - 1)]);
    }
    Some([take(bytes)?, take(bytes)?])
}

pub(crate) fn put_text(bytes: &mut Vec<u8>, text: &str) {
    put(bytes, text.len());
    bytes.extend_from_slice(text.as_bytes());
}

pub(crate) fn take_text<'a>(bytes: &mut &'a [u8]) -> Option<&'a str> {
    let length = take(bytes)?;
    str::from_utf8(bytes.split_off(..length)?).ok()
}

#[test]
fn two_numbers_are_read_as_they_were_put() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut number = || rng.usize(..1 << 30) >> rng.usize(..30);
    let pairs: Vec<[usize; 2]> = (0..2000).map(|_| [number(), number()]).collect();
    let mut bytes = Vec::new();
    pairs.iter().flatten().for_each(|&number| put(&mut bytes, number));
    let mut rest = &bytes[..];
    assert_eq!(Vec::from_iter(std::iter::from_fn(|| take_two(&mut rest))), pairs);
}
