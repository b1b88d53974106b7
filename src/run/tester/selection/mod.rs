//! Which input the tester gives next, if any.

pub(crate) mod coverage_guided;
pub(crate) mod dead_ends;
pub(crate) mod repeated_inputs;

use std::collections::VecDeque;

use crate::lattice::Configuration;
use crate::model::alphabet::Label;
use crate::run::tester::rules::Rules;
use crate::run::tester::selection::coverage_guided::CoverageGuide;

/// After this many outputs in a row, the tester no longer waits for silence. A system that will say
/// when it is done gets longer.
const LONGEST_MONOLOGUE: usize = 16;
const LONGEST_PROMISED_MONOLOGUE: usize = 64;

/// An input as it was given, so that it can be given again.
#[derive(Clone, Copy)]
pub(crate) struct Given {
    pub(crate) input: Label,
    pub(crate) configuration: Configuration,
    /// If it did not wait for silence: how many outputs it waited for.
    pub(crate) early_after: Option<usize>,
}

pub(crate) enum Selection {
    Explore,
    /// The specification is a single test, which runs to its end.
    Follow,
    /// Gives those of these inputs that are required in their turn.
    Replay(VecDeque<Given>),
}

/// A system that is not yet silent.
#[derive(Clone, Copy)]
pub(crate) struct Talk {
    /// Since the last input.
    pub(crate) outputs: usize,
    /// Whether it greets, or will say `delta`. Only an endless monologue is then cut into.
    pub(crate) is_waited_out: bool,
}

impl Talk {
    fn is_monologue(self) -> bool {
        self.outputs
            >= if self.is_waited_out {
                LONGEST_PROMISED_MONOLOGUE
            } else {
                LONGEST_MONOLOGUE
            }
    }
}

/// A moment at which one of `inputs` could be given.
pub(crate) struct Choice<'a> {
    pub(crate) rules: &'a mut Rules,
    pub(crate) guide: &'a mut CoverageGuide,
    pub(crate) now: Configuration,
    pub(crate) inputs: &'a [Label],
}

impl Selection {
    /// The input for a system that is silent.
    pub(crate) fn in_silence(
        &mut self,
        Choice {
            rules,
            guide,
            now,
            inputs,
        }: Choice<'_>,
    ) -> Option<Label> {
        match self {
            Self::Follow => inputs.first().copied(),
            // Where a second silence matters, it is sometimes waited for.
            Self::Explore if rules.after_silence(now) != now && guide.chance(4) => None,
            Self::Explore => guide.choose(rules, now, inputs),
            Self::Replay(script) => std::iter::from_fn(|| script.pop_front())
                .map(|given| given.input)
                .find(|input| inputs.contains(input)),
        }
    }

    /// The input for one that is talking. Where the rules allow no silence, no other will come.
    pub(crate) fn during(
        &mut self,
        talk: Talk,
        Choice {
            rules,
            guide,
            now,
            inputs,
        }: Choice<'_>,
    ) -> Option<Label> {
        let may_interrupt = !talk.is_waited_out && rules.after_silence(now).is_bottom();
        match self {
            Self::Follow => inputs.first().copied().filter(|_| may_interrupt),
            Self::Explore if talk.is_monologue() || may_interrupt && guide.chance(50) => {
                guide.choose(rules, now, inputs)
            }
            Self::Explore if may_interrupt => guide.untried(rules, now, inputs),
            Self::Explore => None,
            Self::Replay(script) => {
                let next = *script.front()?;
                let is_due = next.early_after.is_some_and(|after| talk.outputs >= after)
                    && inputs.contains(&next.input);
                is_due.then(|| script.pop_front())?.map(|given| given.input)
            }
        }
    }
}
