//! Test selection: which input the tester sends next, if any.

pub(crate) mod coverage_guided;
pub(crate) mod dead_ends;
pub(crate) mod repeated_inputs;

use std::collections::VecDeque;

use crate::lattice::Configuration;
use crate::model::alphabet::Label;
use crate::run::tester::rules::Rules;
use crate::run::tester::selection::coverage_guided::CoverageGuide;

/// After this many outputs in a row, the tester no longer waits for quiescence. A system that will say
/// when it is done gets longer.
const LONGEST_BURST: usize = 16;
const LONGEST_DELIMITED_BURST: usize = 64;

/// An input as it was sent, so that it can be sent again.
#[derive(Clone, Copy)]
pub(crate) struct SentInput {
    pub(crate) input: Label,
    /// Where the rules were before it.
    pub(crate) configuration: Configuration,
    /// If it did not wait for quiescence: how many outputs it waited for.
    pub(crate) early_after: Option<usize>,
}

pub(crate) enum Selection {
    /// As the [`CoverageGuide`] chooses.
    Explore,
    /// The specification is a single test, which runs to its end.
    Follow,
    /// Gives those of these inputs that are required in their turn.
    Replay(VecDeque<SentInput>),
}

/// Outputs in a row, of a system that is not yet quiescent.
#[derive(Clone, Copy)]
pub(crate) struct Burst {
    /// Since the last input.
    pub(crate) outputs: usize,
    /// Whether its end is waited for, as when the system greets or will say `delta`. Only an endless one is then cut into.
    pub(crate) is_delimited: bool,
}

impl Burst {
    fn is_endless(self) -> bool {
        match self.is_delimited {
            true => self.outputs >= LONGEST_DELIMITED_BURST,
            false => self.outputs >= LONGEST_BURST,
        }
    }
}

impl Selection {
    /// Which of `inputs` to send to a system that is quiescent, while the rules are in `now`.
    pub(super) fn when_quiescent(
        &mut self,
        inputs: &[Label],
        rules: &mut Rules,
        guide: &mut CoverageGuide,
        now: Configuration,
    ) -> Option<Label> {
        match self {
            Self::Follow => inputs.first().copied(),
            // Where a second quiescence matters, it is sometimes waited for.
            Self::Explore if rules.after_quiescence(now) != now && guide.chance(4) => None,
            Self::Explore => guide.choose(rules, now, inputs),
            Self::Replay(script) => std::iter::from_fn(|| script.pop_front())
                .map(|sent| sent.input)
                .find(|input| inputs.contains(input)),
        }
    }

    /// The input to cut into `burst` with. Where the rules allow no quiescence, no other chance will come.
    pub(super) fn during(
        &mut self,
        burst: Burst,
        rules: &mut Rules,
        guide: &mut CoverageGuide,
        now: Configuration,
    ) -> Option<Label> {
        let inputs = &rules.determinizer.required_inputs(now);
        let may_interrupt = !burst.is_delimited && rules.after_quiescence(now).is_bottom();
        match self {
            Self::Follow => inputs.first().copied().filter(|_| may_interrupt),
            Self::Explore if burst.is_endless() || may_interrupt && guide.chance(50) => {
                guide.choose(rules, now, inputs)
            }
            Self::Explore if may_interrupt => guide.untried(rules, now, inputs),
            Self::Explore => None,
            Self::Replay(script) => {
                let next = script.front()?;
                let is_due = next.early_after? <= burst.outputs && inputs.contains(&next.input);
                is_due.then(|| script.pop_front())?.map(|sent| sent.input)
            }
        }
    }
}
