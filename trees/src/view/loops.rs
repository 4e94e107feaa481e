//! The views that merge bases into stems and loops: RNAdistance's `-Dh`, `-Dw` and `-Dc`.

use super::{Element, Part, Span};
use crate::{Label, Rna, Tree, TreeBuilder};

/// A maximal stack of pairs, by its outermost one.
#[derive(Clone, Copy)]
struct Stem {
    start: usize,
    end: usize,
    pairs: usize,
}

/// A maximal stretch of the sequence.
enum Piece {
    Unpaired(Span),
    Opening,
    Closing(Stem),
}

/// A loop whose end has not been reached.
#[derive(Default)]
struct OpenLoop {
    /// Where its runs of unpaired bases start among those of all open loops.
    first_run: usize,
    branches: usize,
}

/// The view `hit`. Reports the spans to `place` by rising node.
pub(super) fn stacks_and_runs(rna: &Rna, mut place: impl FnMut(usize, Span)) -> Tree {
    let mut builder = TreeBuilder::default();
    builder.open(Label::ROOT);
    for piece in pieces(rna) {
        match piece {
            Piece::Unpaired(run) => {
                place(builder.leaf(Element { part: Part::Unpaired, weight: bases(&[run]) }.label()), run);
            }
            Piece::Opening => builder.open(Label::EMPTY),
            Piece::Closing(stem) => {
                let label = Element { part: Part::Paired, weight: stem.pairs as u32 }.label();
                close(&mut builder, label, stem.strands(), &mut place);
            }
        }
    }
    builder.close();
    builder.finish().expect("non-crossing pairs nest")
}

/// The view `weighted` or `coarse`. Reports the spans to `place` by rising node.
pub(super) fn stems_and_loops(rna: &Rna, weighted: bool, mut place: impl FnMut(usize, Span)) -> Tree {
    let label = |part: Part, weight| if weighted { Element { part, weight }.label() } else { part.label() };
    let mut builder = TreeBuilder::default();
    let mut runs = Vec::new();
    let mut outer = Vec::new();
    let mut current = OpenLoop::default();
    builder.open(Label::ROOT);
    let has_exterior = weighted && has_exterior_bases(rna);
    if has_exterior {
        builder.open(Label::EMPTY);
    }
    for piece in pieces(rna) {
        match piece {
            Piece::Unpaired(run) => runs.push(run),
            Piece::Opening => {
                current.branches += 1;
                outer.push(std::mem::replace(&mut current, OpenLoop { first_run: runs.len(), branches: 0 }));
                builder.open(Label::EMPTY);
                builder.open(Label::EMPTY);
            }
            Piece::Closing(stem) => {
                let part = stem.enclosed_loop(rna, current.branches, weighted);
                let loop_label = label(part, bases(&runs[current.first_run..]));
                close(&mut builder, loop_label, runs.drain(current.first_run..), &mut place);
                close(&mut builder, label(Part::Stem, stem.pairs as u32), stem.strands(), &mut place);
                current = outer.pop().expect("the stem was opened");
            }
        }
    }
    if has_exterior {
        close(&mut builder, label(Part::Exterior, bases(&runs)), runs.drain(..), &mut place);
    }
    close(&mut builder, Label::ROOT, runs, &mut place);
    builder.finish().expect("non-crossing pairs nest")
}

impl Stem {
    fn strands(self) -> [Span; 2] {
        [Span::run(self.start, self.pairs), Span::run(self.end + 1 - self.pairs, self.pairs)]
    }

    fn enclosed_loop(self, rna: &Rna, branches: usize, weighted: bool) -> Part {
        let paired = |position: usize| rna.partner(position).is_some();
        match branches {
            0 => Part::Hairpin,
            1 if paired(self.end - self.pairs) => Part::Bulge,
            // RNAdistance's coarse trees call a 3' bulge under a lone pair an interior loop.
            1 if paired(self.start + self.pairs) && (weighted || self.pairs > 1) => Part::Bulge,
            1 => Part::Interior,
            _ => Part::Multiloop,
        }
    }
}

fn pieces(rna: &Rna) -> impl Iterator<Item = Piece> + '_ {
    let mut position = 0;
    let mut open = Vec::<Stem>::new();
    std::iter::from_fn(move || {
        let start = Some(position).filter(|&start| start < rna.len())?;
        let (length, piece) = match rna.partner(start) {
            None => {
                let length = (start..rna.len()).take_while(|&base| rna.partner(base).is_none()).count();
                (length, Piece::Unpaired(Span::run(start, length)))
            }
            Some(end) if end > start => {
                let stacked = |&step: &usize| {
                    start + step < end - step && rna.partner(start + step) == Some(end - step)
                };
                let pairs = (0..end).take_while(stacked).count();
                open.push(Stem { start, end, pairs });
                (pairs, Piece::Opening)
            }
            Some(_) => open.pop().map(|stem| (stem.pairs, Piece::Closing(stem)))?,
        };
        position += length;
        Some(piece)
    })
}

fn has_exterior_bases(rna: &Rna) -> bool {
    let mut position = 0;
    while position < rna.len() {
        let Some(partner) = rna.partner(position) else { return true };
        position = partner + 1;
    }
    false
}

fn bases(runs: &[Span]) -> u32 {
    runs.iter().map(|run| run.end + 1 - run.start).sum()
}

fn close(
    builder: &mut TreeBuilder,
    label: Label,
    spans: impl IntoIterator<Item = Span>,
    place: &mut impl FnMut(usize, Span),
) {
    let node = builder.close_as(label).expect("it was opened");
    spans.into_iter().for_each(|span| place(node, span));
}
