//! The search for an endless run that breaks a formula: a prefix, and a loop.
//!
//! The product of the implementation and the formula's tableau is built breadth first. A component of
//! it holds such a loop if its steps, taken together, put off no promise for ever.

pub(crate) mod lasso;
pub(crate) mod product;

use crate::check::endless::lasso::Lasso;
use crate::check::endless::product::Product;
use crate::check::meter::{Limits, Meter, Watch};
use crate::check::options::Resource;
use crate::logic::tableau::Tableau;
use crate::model::automaton::Automaton;
use crate::model::formula::Formula;

/// The product is looked at when it has this many nodes, and then whenever it has grown fourfold.
const FIRST_LOOK: usize = 256;

/// Gives such a run of `left` if there is one, or else what ran out.
pub(crate) fn search(
    left: &Automaton,
    formula: &Formula,
    limits: Limits,
) -> Result<Option<Lasso>, Resource> {
    let tableau = Tableau::new(formula, formula.within_promises());
    let watch = Watch::new(limits, None);
    let mut meter = Meter::new(&watch, usize::MAX);
    let exhausted = |_| {
        watch
            .exhausted()
            .map_or(Resource::Memory, |(resource, _)| resource)
    };
    let mut product = Product::new(left, formula, tableau).map_err(exhausted)?;
    let mut size = FIRST_LOOK;
    loop {
        let is_complete = product.grow(size, &mut meter).map_err(exhausted)?;
        let found = lasso::find(&product);
        if found.is_some() || is_complete {
            return Ok(found);
        }
        size *= 4;
    }
}
