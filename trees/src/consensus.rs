//! A whole alignment as one record: its consensus, which carries the rows along.

use crate::{Rna, RnaError};

/// The field of a consensus record that has the alignment's rows, parted by spaces. A row has a capital or `-` for
/// each position of the consensus, and small letters for those that it has in between.
pub const ALIGNED_ROWS: &str = "aligned_rows";

/// The consensus of rows of equal length, and the text of [`ALIGNED_ROWS`]. `pairs` are pairs of columns.
///
/// Its positions are the columns in which at least half of the rows have a letter.
pub(crate) fn consensus(rows: &[&[u8]], pairs: &[(u32, u32)]) -> Result<(Rna, String), RnaError> {
    let letter = |row: &[u8], column: usize| match row[column].to_ascii_uppercase() {
        b'T' => Some(b'U'),
        other => other.is_ascii_uppercase().then_some(other),
    };
    let mut letters = Vec::new();
    let mut positions: Vec<Option<u32>> = Vec::new();
    for column in 0..rows.first().map_or(0, |row| row.len()) {
        let found = rows.iter().filter_map(|row| letter(row, column));
        let is_position = 2 * found.clone().count() >= rows.len();
        positions.push(is_position.then_some(letters.len() as u32));
        if is_position {
            let count = |wanted: &u8| found.clone().filter(|letter| letter == wanted).count();
            letters.push(b"ACGUN".iter().copied().max_by_key(count).unwrap_or(b'N'));
        }
    }
    let of_columns = |&(five, three): &(u32, u32)| positions[five as usize].zip(positions[three as usize]);
    let pairs: Vec<(u32, u32)> = pairs.iter().filter_map(of_columns).collect();
    let text_of = |row: &&[u8]| {
        let mark = |(column, position): (usize, &Option<u32>)| match position {
            Some(_) => Some(letter(row, column).unwrap_or(b'-')),
            None => letter(row, column).map(|letter| letter.to_ascii_lowercase()),
        };
        positions.iter().enumerate().filter_map(mark).map(char::from).collect::<String>()
    };
    let text = rows.iter().map(text_of).collect::<Vec<_>>().join(" ");
    Ok((Rna::new(Some(&letters), letters.len(), &pairs)?, text))
}
