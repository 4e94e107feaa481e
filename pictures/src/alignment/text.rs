//! An alignment as lines of text.

use dendrex_trees::formats::dot_bracket;

use super::columns::{Alignment, AlignmentColumn};
use super::strand::Strand;
use crate::Comparison;
use crate::markup::put;

const NAMES: [&str; 2] = ["query", "target"];
const FEWEST_COLUMNS: usize = 10;

/// The two RNAs of `comparison`, aligned, or `None` for plain trees.
///
/// ```text
///           ((((-...))))
/// query   1 GGCA-AAAUGCC 11
///           |x|| |||||x|
/// target  1 GACAUAAAUGUC 12
///           ((((....))))
/// ```
///
/// The middle line has `|` for matched, `x` for renamed and `~` for a nucleotide whose partner lies
/// elsewhere. Only the regions are shown, and a hole in one reads `<12 nt>`. Blocks are wrapped to lines of
/// `width` characters and parted by an empty line. The text is ASCII and ends with a line break.
pub fn alignment_text(comparison: &Comparison, width: usize) -> Option<String> {
    let alignment = Alignment::new(comparison)?;
    let strands = &alignment.strands;
    let highest = |strand: &Strand| strand.side.number(0).max(strand.side.number(strand.rna.len() - 1));
    let digits = highest(&strands[0]).max(highest(&strands[1])).to_string().len();
    let room = width.saturating_sub("target ".len() + 2 * (digits + 1)).max(FEWEST_COLUMNS);

    let mut text = String::new();
    for (strand, name) in strands.iter().zip(NAMES).filter(|(strand, _)| strand.start > 0) {
        put!(text, "{name} read as a circle from {}\n", strand.start + 1);
    }
    let blocks: Vec<String> =
        blocks(&alignment, room).iter().map(|block| block.text(strands, digits)).collect();
    Some(text + &blocks.join("\n"))
}

#[derive(Default)]
struct TextBlock {
    sequences: [String; 2],
    structures: [String; 2],
    marks: String,
    /// The first and last place shown.
    shown: [Option<(usize, usize)>; 2],
}

fn blocks(alignment: &Alignment, room: usize) -> Vec<TextBlock> {
    let Alignment { strands, links, columns } = alignment;
    let brackets = strands.each_ref().map(brackets);
    let mut linked = strands.each_ref().map(|strand| vec![false; strand.rna.len()]);
    links.iter().for_each(|&[query, target]| (linked[0][query], linked[1][target]) = (true, true));
    // What lies before or after a region is not a hole in it.
    let is_hole = [0, 1].map(|side| {
        let mut inside = (0..strands[side].rna.len()).filter(|&place| strands[side].takes_part(place));
        let within = inside.next().unwrap_or(0)..inside.next_back().unwrap_or(0);
        move |range: &std::ops::Range<usize>| !range.is_empty() && within.contains(&range.start)
    });

    let mut blocks: Vec<TextBlock> = Vec::new();
    for column in columns {
        let holes = match column {
            AlignmentColumn::Bases(_) => None,
            AlignmentColumn::Skipped(ranges) => Some([0, 1].map(|side| match is_hole[side](&ranges[side]) {
                true => format!("<{} nt>", ranges[side].len()),
                false => String::new(),
            })),
        };
        let width = holes.as_ref().map_or(1, |holes| holes[0].len().max(holes[1].len()));
        if width == 0 {
            continue;
        }
        let mut block = blocks.pop_if(|block| block.marks.len() + width <= room).unwrap_or_default();
        for (side, hole) in holes.iter().flatten().enumerate() {
            put!(block.sequences[side], "{hole:width$}");
            put!(block.structures[side], "{hole:width$}");
        }
        match *column {
            AlignmentColumn::Skipped(_) => put!(block.marks, "{:width$}", ""),
            AlignmentColumn::Bases(places) => {
                for (side, place) in places.into_iter().enumerate() {
                    block.sequences[side].push(place.map_or('-', |place| strands[side].letter(place).into()));
                    block.structures[side].push(place.map_or('-', |place| brackets[side][place].into()));
                    if let Some(place) = place {
                        block.shown[side].get_or_insert((place, place)).1 = place;
                    }
                }
                block.marks.push(match places {
                    [Some(query), Some(target)] if strands[0].matches(query, &strands[1], target) => '|',
                    [Some(_), Some(_)] => 'x',
                    [Some(place), None] if linked[0][place] => '~',
                    [None, Some(place)] if linked[1][place] => '~',
                    _ => ' ',
                });
            }
        }
        blocks.push(block);
    }
    blocks
}

impl TextBlock {
    fn text(&self, strands: &[Strand; 2], digits: usize) -> String {
        let indented = |line: &str| format!("{:indent$}{line}", "", indent = "target ".len() + digits + 1);
        // Each side's lines, starting from the one next to the marks.
        let [query, target] = [0, 1].map(|side| {
            let numbered = |line: &str| {
                let number = |place| strands[side].side.number(strands[side].position(place)).to_string();
                let (first, last) = self.shown[side].map(|(a, b)| (number(a), number(b))).unwrap_or_default();
                format!("{:6} {first:>digits$} {line} {last}", NAMES[side])
            };
            match strands[side].rna.sequence() {
                Some(_) => vec![numbered(&self.sequences[side]), indented(&self.structures[side])],
                None => vec![numbered(&self.structures[side])],
            }
        });
        let lines = query.into_iter().rev().chain([indented(&self.marks)]).chain(target);
        lines.map(|line| format!("{}\n", line.trim_end())).collect()
    }
}

/// The dot-bracket symbol of each place.
fn brackets(strand: &Strand) -> Vec<u8> {
    let rna = strand.rna;
    // Pseudoknots too tangled for dot-bracket show as the unpaired bases that they are in the tree.
    let mut symbols = dot_bracket(rna).map_or_else(|| vec![b'.'; rna.len()], String::into_bytes);
    symbols.retain(|&symbol| symbol != b'&');
    for (five, three) in rna.nested_pairs() {
        symbols[five as usize] = b'(';
        symbols[three as usize] = b')';
    }
    for (five, three) in rna.nested_pairs().chain(rna.pseudoknots().iter().copied()) {
        if strand.place(five as usize) > strand.place(three as usize) {
            symbols.swap(five as usize, three as usize);
        }
    }
    symbols.rotate_left(strand.start);
    symbols
}
