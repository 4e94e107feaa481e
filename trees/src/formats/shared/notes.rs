//! Remarks for the user about input that was read all the same.

use super::error::{clipped, printable};

/// A folder of like files would otherwise repeat each remark thousands of times.
const SHOWN_OF_A_KIND: usize = 3;

#[derive(Default)]
pub(crate) struct Notes {
    file: String,
    pending: Vec<String>,
    counts: Vec<(&'static str, usize)>,
}

impl Notes {
    pub(crate) fn enter(&mut self, file: &str) {
        self.file = printable(file);
    }

    /// Remarks `what` about `text`, on `line` unless that is 0.
    pub(crate) fn add(&mut self, line: u64, what: &'static str, text: &str) {
        let kind = self.counts.iter().position(|&(known, _)| known == what).unwrap_or_else(|| {
            self.counts.push((what, 0));
            self.counts.len() - 1
        });
        self.counts[kind].1 += 1;
        if self.counts[kind].1 <= SHOWN_OF_A_KIND {
            let line = if line > 0 { format!(":{line}") } else { String::new() };
            let text = if text.is_empty() { String::new() } else { format!(": \"{}\"", clipped(text)) };
            self.pending.push(format!("{}{line}: {what}{text}", self.file));
        }
    }

    /// Adds the number of remarks that were held back.
    pub(crate) fn finish(&mut self) {
        for (what, count) in self.counts.drain(..).filter(|&(_, count)| count > SHOWN_OF_A_KIND) {
            self.pending.push(format!("and {} more like this: {what}", count - SHOWN_OF_A_KIND));
        }
    }

    pub(crate) fn take(&mut self) -> Vec<String> {
        std::mem::take(&mut self.pending)
    }
}
