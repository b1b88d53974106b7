//! What a labelled graph means as a model.
//!
//! DOT, state diagrams and CSV all become such a graph, so a label means the same in each.

pub(crate) mod attributes;
pub(crate) mod initial_state;
pub(crate) mod label;
pub(crate) mod model_kind;
pub(crate) mod read;
pub(crate) mod read_mealy;
pub(crate) mod read_transition_list;
pub(crate) mod settings;
pub(crate) mod transition_list;
