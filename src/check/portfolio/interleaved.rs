//! The searches take turns on the calling thread, before any other thread is started.
//!
//! Turns are measured in work, not time, so an easy problem gets the same trace on every run.

use std::ops::ControlFlow;

use crate::check::algorithm::Algorithm;
use crate::check::engine::backward::Backward;
use crate::check::engine::bisimilar_pairs::bisimilar;
use crate::check::engine::forward::Forward;
use crate::check::engine::nfa::inclusion::NfaInclusion;
use crate::check::engine::search::Search;
use crate::check::portfolio::threads::Solved;
use crate::check::problem::Problem;
use crate::check::work_budget::{Budget, Control, Halt};
use crate::lattice::Operator;

pub(super) const TURN: usize = 30_000;
const ROUNDS: usize = 8;
/// The subset search's first turn, as a multiple of the smaller side.
const SUBSETS_START: usize = 30;
/// Beside the subset search, turns are longer by this multiple of the smaller side, and there are more of them.
const SUBSETS_TURN: usize = 16;
const SUBSETS_ROUNDS: usize = 14;
/// The forward search's second turn, as a multiple of the smaller side.
const SECOND_START: usize = 40;

/// A search that can go on.
pub(super) struct NamedSearch {
    pub(super) algorithm: Algorithm,
    pub(super) search: Box<dyn Search>,
}

struct Interleaving<'a> {
    problem: &'a Problem,
    control: &'a Control,
}

/// Gives a conclusion, or the searches that can go on.
pub(super) fn run(problem: &Problem, control: &Control) -> ControlFlow<Solved, Vec<NamedSearch>> {
    let interleaving = Interleaving { problem, control };
    if NfaInclusion::suits(problem) {
        interleaving.with_subsets()
    } else {
        interleaving.with_forward()
    }
}

fn forward(search: impl Search + 'static) -> NamedSearch {
    NamedSearch {
        algorithm: Algorithm::Forward,
        search: Box::new(search),
    }
}

impl Interleaving<'_> {
    /// Gives the contender back if it can go on.
    fn give_turn(
        &self,
        mut named: NamedSearch,
        work: usize,
    ) -> ControlFlow<Solved, Option<NamedSearch>> {
        match named
            .search
            .advance(self.problem, &mut Budget::new(self.control, work))
        {
            Ok(conclusion) => ControlFlow::Break((conclusion, named.algorithm)),
            Err(Halt::Paused) => ControlFlow::Continue(Some(named)),
            Err(Halt::Stopped) => ControlFlow::Continue(None),
        }
    }

    fn smaller_size(&self) -> usize {
        self.problem.left.size().min(self.problem.right.size())
    }

    /// Lets `forward` and the backward search take turns of `work`. One that is far behind the
    /// other is less likely to finish first, and gets a quarter.
    fn alternate(
        &self,
        forward: Option<NamedSearch>,
        rounds: usize,
        work: usize,
    ) -> ControlFlow<Solved, Vec<NamedSearch>> {
        let mut searches = Vec::from_iter(forward);
        if self.control.must_stop() {
            return ControlFlow::Continue(searches);
        }
        let backward = Box::new(Backward::new(self.problem));
        searches.insert(
            0,
            NamedSearch {
                algorithm: Algorithm::Backward,
                search: backward,
            },
        );
        for _ in 0..rounds {
            let depths = searches.iter().map(|named| named.search.depth());
            let deepest = depths.max().unwrap_or(0);
            for named in std::mem::take(&mut searches) {
                let is_behind = 2 * named.search.depth() < deepest;
                let own_work = if is_behind { work / 4 } else { work };
                searches.extend(self.give_turn(named, own_work)?);
            }
        }
        ControlFlow::Continue(searches)
    }

    fn with_subsets(&self) -> ControlFlow<Solved, Vec<NamedSearch>> {
        let new = || {
            let search =
                NfaInclusion::new(self.problem, &mut Budget::new(self.control, usize::MAX));
            search.ok().map(forward)
        };
        let subsets = self.start(
            new,
            self.problem.left.size() + SUBSETS_START * self.smaller_size(),
        )?;
        self.alternate(
            subsets,
            SUBSETS_ROUNDS,
            TURN + SUBSETS_TURN * self.smaller_size(),
        )
    }

    fn with_forward(&self) -> ControlFlow<Solved, Vec<NamedSearch>> {
        // This is enough for it to finish if each rule is deterministic.
        let Problem { left, right, .. } = self.problem;
        let rules = right.lattice.operands(Operator::And, &right.initial).len();
        let new = || Some(forward(Forward::new(self.problem)));
        let mut named = self.start(new, (1 + rules).saturating_mul(left.size()))?;
        if let Some(started) = named {
            named = self.give_turn(started, SECOND_START * self.smaller_size())?;
        }
        self.alternate(named, ROUNDS, TURN)
    }

    /// Gives a `new` forward search its first turn. If that is not enough, it is told which states are alike.
    fn start(
        &self,
        new: impl Fn() -> Option<NamedSearch>,
        work: usize,
    ) -> ControlFlow<Solved, Option<NamedSearch>> {
        let Some(fresh) = new() else {
            return ControlFlow::Continue(None);
        };
        let Some(started) = self.give_turn(fresh, work.saturating_add(TURN))? else {
            return ControlFlow::Continue(None);
        };
        let alike = bisimilar(self.problem, self.control);
        if alike.is_empty() {
            return ControlFlow::Continue(Some(started));
        }
        // It starts afresh, since pairs that it has found may lie behind those that it can now skip.
        let mut restarted = new().unwrap_or(started);
        let mut simulation = alike.into_iter().map(|(left, right)| (Some(left), right));
        restarted.search.assume(self.problem, &mut simulation);
        ControlFlow::Continue(Some(restarted))
    }
}
