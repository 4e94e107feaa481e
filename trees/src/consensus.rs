//! A whole alignment as one record: its consensus, which carries the rows along.

use crate::{Rna, RnaError};

/// The field of a consensus record that has the alignment's rows, parted by spaces. A row has a capital or `-` for
/// each position of the consensus, and small letters for those that it has in between.
pub const ALIGNED_ROWS: &str = "aligned_rows";

/// The consensus of rows of equal length, and the text of [`ALIGNED_ROWS`]. `pairs` are pairs of columns.
///
/// Its positions are the columns in which at least half of the rows have a letter.
pub(crate) fn consensus(rows: &[&[u8]], pairs: &[(u32, u32)]) -> Result<(Rna, String), RnaError> {
    let mut letters = Vec::new();
    // For each column, its position in the consensus if it has one.
    let mut positions: Vec<Option<u32>> = Vec::new();
    for column in 0..rows.first().map_or(0, |row| row.len()) {
        let found = rows.iter().filter_map(|row| as_letter(row[column]));
        let is_position = 2 * found.clone().count() >= rows.len();
        positions.push(is_position.then_some(letters.len() as u32));
        if is_position {
            let count = |wanted: &u8| found.clone().filter(|letter| letter == wanted).count();
            letters.push(b"ACGUN".iter().copied().max_by_key(count).unwrap_or(b'N'));
        }
    }
    let of_columns = |&(five, three): &(u32, u32)| positions[five as usize].zip(positions[three as usize]);
    let pairs: Vec<(u32, u32)> = pairs.iter().filter_map(of_columns).collect();
    let rna = Rna::new(Some(&letters), letters.len(), &pairs)?;
    let texts: Vec<String> = rows.iter().map(|row| row_text(row, &positions)).collect();
    Ok((rna, texts.join(" ")))
}

/// The letter in upper case and with U for T, or `None` for a gap.
fn as_letter(character: u8) -> Option<u8> {
    match character.to_ascii_uppercase() {
        b'T' => Some(b'U'),
        other => other.is_ascii_uppercase().then_some(other),
    }
}

/// One row as [`ALIGNED_ROWS`] holds it.
fn row_text(row: &[u8], positions: &[Option<u32>]) -> String {
    let mut text = String::new();
    for (&character, position) in row.iter().zip(positions) {
        let letter = as_letter(character).map(char::from);
        if position.is_some() {
            text.push(letter.unwrap_or('-'));
        } else if let Some(inserted) = letter {
            text.push(inserted.to_ascii_lowercase());
        }
    }
    text
}
