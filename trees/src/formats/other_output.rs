//! What folding programs print under the options that give no structure. It is named in an error, since it would
//! otherwise pass for a damaged file of some format.

use super::shared::error::ReadError;
use super::shared::is_number;
use super::shared::notation::is_nucleotides;

/// The sign of such an output is among this many of its first lines.
const FIRST_LINES: usize = 6;

/// The error for `head`, if it is such an output.
pub(super) fn error(head: &str) -> Option<ReadError> {
    let below = head.lines().skip(1).chain([""]);
    for (number, (line, below)) in (1..).zip(head.lines().zip(below)).take(FIRST_LINES) {
        if let Some(cause) = cause(line.trim(), below.trim()) {
            return Some(ReadError::invalid(cause).at(number, line));
        }
    }
    None
}

fn cause(line: &str, below: &str) -> Option<&'static str> {
    let words: Vec<&str> = line.split_whitespace().take(8).collect();
    let is_count = |word: &str| word.parse::<u32>().is_ok();
    let is_bracketed_number = |word: &str| {
        word.strip_prefix('(').and_then(|opened| opened.strip_suffix(')')).is_some_and(is_number)
    };
    Some(match words[..] {
        [first, ..]
            if first.starts_with(|digit: char| digit.is_ascii_digit()) && line.contains(" for u=") =>
        {
            "this is RNAup's accessibility of single sequences, which has no structures; its option \
             --interaction_pairwise prints hybrids"
        }
        ["target", "upper", "bound", ..] => "RNAplex prints no structures under -f 1; use -f 0 or -f 2",
        ["Probe", "mode"] => "RNAplex prints melting temperatures under -p, and no structures",
        ["Energy", "bands", "with", ..] => "RNAdos counts structures, and prints none",
        ["#EnergyModel:", ..] => {
            "this is Kinfold's log of folding times; give the trajectories that it prints"
        }
        ["id1", _] if below.starts_with("id2") => {
            "IntaRNA prints only energies under --outMode E; the modes N, D and C have interactions"
        }
        [sequence, energy, range]
            if is_nucleotides(sequence) && is_number(energy) && is_number(range) && is_first_band(below) =>
        {
            "RNAsubopt counts structures under -D, and prints none"
        }
        [sequence, distance, probability]
            if is_nucleotides(sequence) && is_count(distance) && is_bracketed_number(probability) =>
        {
            "RNAinverse prints sequences, and no structures; fold them with RNAfold"
        }
        _ => return None,
    })
}

/// Whether `line` is the first row of a density of states: the band 0, and a count.
fn is_first_band(line: &str) -> bool {
    line.strip_prefix("0 ").is_some_and(|count| count.trim().parse::<u64>().is_ok())
}
