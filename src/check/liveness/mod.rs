//! The search for an endless run that breaks a formula: a prefix, and a loop.
//!
//! The product of the implementation and the formula's tableau is built breadth first. A component of
//! it holds such a loop if its steps, taken together, put off no promise for ever.

pub(crate) mod lasso;
pub(crate) mod product;

use std::ops::RangeInclusive;

use crate::check::limits::{Limits, Resource};
use crate::check::liveness::lasso::Lasso;
use crate::check::liveness::product::Product;
use crate::check::work_budget::{Budget, Control};
use crate::logic::tableau::Tableau;
use crate::model::automaton::Automaton;
use crate::model::formula::{Formula, Polarities};

/// The product is looked at when it has this many nodes, and then whenever it has grown fourfold.
const FIRST_SIZE: usize = 256;
/// The same, where any run will do and the first is soon found.
const FIRST_SIZE_FOR_ANY_RUN: usize = 4;

/// Why a search has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NoAnswer {
    /// The product is larger than the caller allows, or than can be built. That is so on every run.
    TooLarge,
    /// A limit of this run was reached.
    Exhausted(Resource),
}

/// Gives such a run of `left` if there is one, or else what ran out.
pub(crate) fn search(
    left: &Automaton,
    formula: &Formula,
    limits: &Limits,
) -> Result<Option<Lasso>, Resource> {
    let tableau = Tableau::new(formula, formula.within_promises());
    let product = Product::new(left, formula, tableau).map_err(|_| Resource::Memory)?;
    grow_until(product, FIRST_SIZE..=usize::MAX, limits, lasso::find).map_err(|reason| match reason
    {
        NoAnswer::TooLarge => Resource::Memory,
        NoAnswer::Exhausted(resource) => resource,
    })
}

/// Whether some run of `left`, finite or not, makes `formula` false: the length that it takes, which
/// is 0 for an endless one. After a run's last step only the `judged` demands count. It gives up past `most`
/// nodes of the product.
pub(crate) fn violation_length(
    left: &Automaton,
    formula: &Formula,
    judged: Polarities,
    most: usize,
    limits: &Limits,
) -> Result<Option<usize>, NoAnswer> {
    let tableau = Tableau::new(formula, judged);
    let product = Product::new(left, formula, tableau).map_err(|_| NoAnswer::TooLarge)?;
    grow_until(product, FIRST_SIZE_FOR_ANY_RUN..=most, limits, |product| {
        let bad_prefix = product.shortest_bad_prefix();
        bad_prefix.or_else(|| lasso::find(product).map(|_| 0))
    })
}

/// Grows `product` through `sizes` until `find` finds something in it, or it is complete.
fn grow_until<T>(
    mut product: Product<'_>,
    sizes: RangeInclusive<usize>,
    limits: &Limits,
    find: impl Fn(&Product<'_>) -> Option<T>,
) -> Result<Option<T>, NoAnswer> {
    let control = Control::new(limits, None);
    let mut budget = Budget::new(&control, usize::MAX);
    let exhausted = |_| match control.exhausted() {
        Some((resource, _)) => NoAnswer::Exhausted(resource),
        None => NoAnswer::TooLarge,
    };
    let (mut size, most) = sizes.into_inner();
    loop {
        let is_complete = product.grow(size, &mut budget).map_err(exhausted)?;
        let found = find(&product);
        if found.is_some() || is_complete {
            return Ok(found);
        }
        if size >= most {
            return Err(NoAnswer::TooLarge);
        }
        size = most.min(size * 4);
    }
}
