//! Models as SVG pictures, with no other program involved.

pub(crate) mod diagram;
pub(crate) mod layout;
pub(crate) mod path;
pub(crate) mod svg;

use crate::error::{Error, Result};
use crate::format::picture::path::Path;
use crate::model::Model;

/// Past this many states and transitions nobody reads a picture at a glance.
const LARGEST: usize = 3000;

pub(crate) fn draw(model: &Model, path: &Path) -> Result<String> {
    let too_large = || {
        Error::TooLarge(format!(
            "`{}` is too large to draw; write DOT and use Graphviz",
            model.name()
        ))
    };
    let states = model.automaton.reachable();
    if states
        .iter()
        .map(|&state| 1 + model.automaton.row(state).len())
        .sum::<usize>()
        > LARGEST
    {
        return Err(too_large());
    }
    let diagram = diagram::Diagram::of(model, &states, path);
    let layout = layout::arrange(&diagram.blocks(), &diagram.links()).ok_or_else(too_large)?;
    Ok(diagram.paint(model.name(), &layout))
}
