//! Signs that a rule does not say what its writer meant.

use crate::model::Model;
use crate::model::heading::Heading;

/// A likely mistake in a rule, with its remedy. A rule that has one may still be broken, but that it
/// holds is not conclusive.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Slip(pub(crate) String);

impl Model {
    /// Its own heading, and those of the files, rules and instances within it.
    pub(crate) fn headings(&self) -> impl Iterator<Item = &Heading> {
        let of_parts = self.parts.iter().map(|part| &part.heading);
        [&self.heading].into_iter().chain(of_parts)
    }

    /// The slips that its readers noticed.
    pub(crate) fn slips(&self) -> impl Iterator<Item = &Slip> {
        self.headings().flat_map(|heading| &heading.slips)
    }
}
