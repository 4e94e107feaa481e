//! Keeping text from running as a formula when a spreadsheet opens a CSV file.

use std::borrow::Cow;

use super::is_number;

/// `cell` as CSV should hold it: after an apostrophe if a spreadsheet would run it. Numbers stay as they are.
pub fn spreadsheet_text(cell: &str) -> Cow<'_, str> {
    if needs_apostrophe(cell) { format!("'{cell}").into() } else { cell.into() }
}

/// The inverse of [`spreadsheet_text`].
pub(crate) fn remove_apostrophe(cell: &mut String) {
    if cell.strip_prefix('\'').is_some_and(needs_apostrophe) {
        cell.remove(0);
    }
}

/// Text that looks protected already is protected again, so that reading can undo exactly what writing did.
fn needs_apostrophe(cell: &str) -> bool {
    let text = cell.trim_start_matches('\'').trim_start();
    // A sign alone, such as a strand, is no formula.
    text.len() > 1 && text.starts_with(['=', '+', '-', '@']) && !is_number(&text.replacen(',', ".", 1))
}
