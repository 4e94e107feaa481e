//! The nodes that XML and HTML have in common.

use super::error::Parsed;
use super::nodes;
use super::xml_events::single_spaced;
use crate::TreeBuilder;

/// Adds `@name` above the value.
pub(crate) fn add_attribute(builder: &mut TreeBuilder, name: &str, value: &str) -> Parsed<()> {
    nodes::open(builder, &format!("@{name}"))?;
    add_text(builder, value)?;
    builder.close();
    Ok(())
}

pub(crate) fn add_text(builder: &mut TreeBuilder, text: &str) -> Parsed<()> {
    nodes::open(builder, &single_spaced(text))?;
    builder.close();
    Ok(())
}
