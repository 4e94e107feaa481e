//! A hit as a line of BED or GFF3, for genome browsers and their tools.

use std::fmt::Write;
use std::ops::RangeInclusive;

use crate::{Column, Hit, Quantity, Result, Value, printable};

/// BED's scores are whole numbers from 0 to this.
const HIGHEST_BED_SCORE: f64 = 1000.0;

impl Hit {
    /// A line of BED with its line break, or nothing if no position of the target takes part.
    ///
    /// The six usual fields are followed by those of `more`. The name is the query's. The score is the hit's,
    /// rounded and kept within 0 to 1,000, or else a thousand times the similarity.
    ///
    /// # Errors
    /// As [`Hit::detail`].
    pub fn bed(&self, more: &[Column]) -> Result<String> {
        let Some((target, range)) = self.locus()? else { return Ok(String::new()) };
        let score = self.score().or(self.similarity().map(|similarity| similarity * HIGHEST_BED_SCORE));
        let score = score.unwrap_or(0.0).round().clamp(0.0, HIGHEST_BED_SCORE) as u32;
        let target = bed_word(&target);
        let query = bed_word(self.query_name()?);
        let start = range.start() - 1;
        let mut line =
            format!("{target}\t{start}\t{}\t{query}\t{score}\t{}", range.end(), self.strand_sign());
        for column in more {
            let cell = column.of(self)?.to_string();
            let _ = write!(line, "\t{}", if cell.is_empty() { ".".into() } else { printable(&cell) });
        }
        Ok(line + "\n")
    }

    /// A line of GFF3 with its line break, or nothing if no position of the target takes part. A file of them
    /// starts with the line `##gff-version 3`.
    ///
    /// The score is the hit's score or distance. The attributes are `Name` and `Target`, which name the query,
    /// the E-value or the similarity, and then the columns `more`.
    ///
    /// # Errors
    /// As [`Hit::detail`].
    pub fn gff3(&self, more: &[Column]) -> Result<String> {
        let Some((target, range)) = self.locus()? else { return Ok(String::new()) };
        let is_plain =
            |character: char| character.is_ascii_alphanumeric() || ".:^*$@!+_?-|".contains(character);
        let target = percent_encoded(&target, is_plain);
        let kind = if self.context.setup.rna { "nucleotide_match" } else { "match" };
        let score = self.score().or(self.distance()).unwrap_or(0.0);
        let query = attribute(self.query_name()?);
        let mut line = format!(
            "{target}\tdendrex\t{kind}\t{}\t{}\t{score}\t{}\t.\tName={query}",
            range.start(),
            range.end(),
            self.strand_sign()
        );
        if let Some(range) = self.extent("qranges")? {
            let _ = write!(line, ";Target={} {} {}", query.replace(' ', "%20"), range.start(), range.end());
        }
        let usual =
            [Quantity::Evalue, Quantity::Similarity].map(|quantity| Column::built_in(quantity.name()));
        let is_usual = |column: &&Column| usual.iter().flatten().any(|usual| usual.name() == column.name());
        for column in usual.iter().flatten().chain(more.iter().filter(|column| !is_usual(column))) {
            let cell = column.of(self)?.to_string();
            if !cell.is_empty() {
                // Tags that start with a capital are reserved.
                let _ = write!(line, ";{}={}", attribute(&column.name().to_lowercase()), attribute(&cell));
            }
        }
        Ok(line + "\n")
    }

    /// The sequence that the hit lies on, and its positions there. A window of RNALfold stands for its transcript,
    /// since that is what a genome browser has.
    fn locus(&self) -> Result<Option<(String, RangeInclusive<u32>)>> {
        let Some(range) = self.extent("tranges")? else { return Ok(None) };
        let (name, before) = match self.transcript()? {
            Some(window) => window,
            None => (self.target_name()?.to_owned(), 0),
        };
        Ok(Some((name, before + range.start()..=before + range.end())))
    }

    /// If the target is a window, the name of its transcript and the number of bases before it.
    fn transcript(&self) -> Result<Option<(String, u32)>> {
        let targets = &self.context.targets;
        let (_, metadata) = targets.texts(self.target())?;
        let field = |key: &str| metadata.iter().find(|(known, _)| known == key).map(|(_, value)| value);
        let position = |key: &str| field(key)?.parse::<u32>().ok().filter(|&position| position > 0);
        let (Some(transcript), Some(start), Some(end)) =
            (field("transcript"), position("start"), position("end"))
        else {
            return Ok(None);
        };
        if self.target_name()? != format!("{transcript}/{start}-{end}") {
            return Ok(None);
        }
        // A window of an alignment may have lost gap columns, and then its positions cannot be shifted.
        let before = start - 1;
        let is_whole = before as usize + targets.borrow(self.target())?.body.length() == end as usize;
        Ok(is_whole.then(|| (transcript.clone(), before)))
    }

    /// From the first position of the ranges in this column to the last.
    fn extent(&self, column: &str) -> Result<Option<RangeInclusive<u32>>> {
        let column = Column::built_in(column).expect("the ranges are built in");
        let Value::Ranges(ranges) = column.of(self)? else { return Ok(None) };
        Ok(ranges.first().zip(ranges.last()).map(|(first, last)| *first.start()..=*last.end()))
    }

    fn strand_sign(&self) -> char {
        if !self.context.setup.rna {
            '.'
        } else if self.is_minus() {
            '-'
        } else {
            '+'
        }
    }
}

/// BED's fields may be parted by any white space, and a line that starts with `#` is a comment.
fn bed_word(text: &str) -> String {
    let word = printable(text).replace(char::is_whitespace, "_");
    if word.starts_with('#') { format!("_{word}") } else { word }
}

fn attribute(text: &str) -> String {
    percent_encoded(text, |character| {
        (character == ' ' || character.is_ascii_graphic()) && !";=&,%".contains(character)
    })
}

fn percent_encoded(text: &str, is_plain: impl Fn(char) -> bool) -> String {
    let mut encoded = String::new();
    for character in text.chars() {
        if is_plain(character) {
            encoded.push(character);
            continue;
        }
        for byte in character.encode_utf8(&mut [0; 4]).bytes() {
            let _ = write!(encoded, "%{byte:02X}");
        }
    }
    encoded
}
