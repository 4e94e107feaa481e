//! The run kernel for regions, where subtrees drop for free and passing over a node costs its gap.
//!
//! A query chain's column reads the cell before its descendants in its own row, so all lanes must meet it at once.
//! As in the lane kernel, a vector therefore holds four nested query tables by as many target tables as fit.

mod panels;
mod passes;
mod sweep;

pub(super) use sweep::{PanelJob, PanelSweep};
