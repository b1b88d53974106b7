//! The search for an endless run that breaks a formula: a prefix, and a loop.
//!
//! The product of the implementation and the formula's tableau is built breadth first. A component of
//! it holds such a loop if its steps, taken together, put off no promise for ever.

pub(crate) mod lasso;
pub(crate) mod product;

use crate::check::budget::{Budget, Control};
use crate::check::limits::{Limits, Resource};
use crate::check::liveness::lasso::Lasso;
use crate::check::liveness::product::Product;
use crate::logic::tableau::Tableau;
use crate::model::automaton::Automaton;
use crate::model::formula::{Formula, Polarities};

/// The product is looked at when it has this many nodes, and then whenever it has grown fourfold.
const FIRST_LOOK: usize = 256;
/// The same, where any run will do and the first is soon found.
const FIRST_GLANCE: usize = 4;

/// Gives such a run of `left` if there is one, or else what ran out.
pub(crate) fn search(
    left: &Automaton,
    formula: &Formula,
    limits: &Limits,
) -> Result<Option<Lasso>, Resource> {
    let growth = Growth {
        first: FIRST_LOOK,
        most: usize::MAX,
        limits: limits.clone(),
    };
    growth.until(left, formula, formula.within_promises(), lasso::find)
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
) -> Result<Option<usize>, Resource> {
    let growth = Growth {
        first: FIRST_GLANCE,
        most,
        limits: limits.clone(),
    };
    let find = |product: &Product<'_>| {
        product
            .shortest_bad_prefix()
            .or_else(|| lasso::find(product).map(|_| 0))
    };
    growth.until(left, formula, judged, find)
}

/// How far a product may grow, in nodes.
struct Growth {
    first: usize,
    most: usize,
    limits: Limits,
}

impl Growth {
    /// Grows the product until `find` finds something in it, or it is complete.
    fn until<T>(
        self,
        left: &Automaton,
        formula: &Formula,
        judged: Polarities,
        find: impl Fn(&Product<'_>) -> Option<T>,
    ) -> Result<Option<T>, Resource> {
        let control = Control::new(&self.limits, None);
        let mut budget = Budget::new(&control, usize::MAX);
        let exhausted = |_| {
            control
                .exhausted()
                .map_or(Resource::Memory, |(resource, _)| resource)
        };
        let mut product =
            Product::new(left, formula, Tableau::new(formula, judged)).map_err(exhausted)?;
        let mut size = self.first;
        loop {
            let is_complete = product.grow(size, &mut budget).map_err(exhausted)?;
            let found = find(&product);
            if found.is_some() || is_complete {
                return Ok(found);
            }
            if size >= self.most {
                return Err(Resource::Memory);
            }
            size = self.most.min(size * 4);
        }
    }
}
