//! What an engine knows once it has a proof.

use crate::lattice::normal_form::StateSet;

/// Pairs of a set of left states and a set of right states.
pub(crate) enum Invariant {
    /// The conjunction of each first set refines the disjunction of the second.
    Forward(Vec<(StateSet, StateSet)>),
    /// For every suffix there is a pair: only left states of the first set have the suffix, and
    /// all right states of the second do.
    Backward(Vec<(StateSet, StateSet)>),
}
