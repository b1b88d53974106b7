//! When a fresh start is worth more than going on, and which inputs it opens with.
//!
//! Many systems have a dead end, such as a closed connection, that breaks no rule. It shows as a
//! stretch in which each input always gets the same answer. The next start first repeats the inputs
//! that once led to a new answer, since chance seldom gets through a handshake twice.

use ahash::{AHashMap, AHashSet};

use crate::lattice::Configuration;
use crate::model::alphabet::{Event, Label};

const SHORTEST_STRETCH: usize = 16;
/// This many answers as in an earlier dead end are enough to know it again.
const FAMILIAR_STRETCH: usize = 4;
const LONGEST_OPENING: usize = 64;
/// A system whose answers have never varied may be stateless, or have died of its first input.
const RESTARTS_WITHOUT_VARIETY: usize = 2;

/// A digest of the outputs between two inputs. A collision only costs a restart.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Answer(u64);

impl Answer {
    pub(crate) fn add(&mut self, event: Event) {
        self.0 = self
            .0
            .wrapping_mul(0x9e37_79b9_7f4a_7c15)
            .wrapping_add(event.label().index() as u64 + 1);
    }
}

#[derive(Default)]
pub(crate) struct DeadEnds {
    count: usize,
    first_answers: AHashMap<Label, Answer>,
    has_varied: bool,
    dead_answers: AHashSet<(Label, Answer)>,
    seen: AHashSet<(Configuration, Label, Answer)>,
    openings: Vec<Vec<Label>>,
    current: Start,
}

#[derive(Default)]
struct Start {
    /// The first inputs given, and after how many of them something new came.
    inputs: Vec<Label>,
    news: Vec<usize>,
    length: usize,
    /// Each input's latest answer, and the length by then.
    latest: AHashMap<Label, (Answer, usize)>,
    /// The length since which no input has had two answers.
    steady_since: usize,
    familiar: usize,
    /// The length up to which steady answers do not count.
    discounted: usize,
    /// What is left of the opening, last input first.
    opening: Vec<Label>,
}

impl DeadEnds {
    pub(crate) fn record(&mut self, configuration: Configuration, input: Label, answer: Answer) {
        let start = &mut self.current;
        start.length += 1;
        self.has_varied |= *self.first_answers.entry(input).or_insert(answer) != answer;
        if let Some((earlier, length)) = start.latest.insert(input, (answer, start.length))
            && earlier != answer
        {
            start.steady_since = start.steady_since.max(length);
        }
        let is_familiar = self.dead_answers.contains(&(input, answer));
        start.familiar = if is_familiar && start.opening.is_empty() {
            start.familiar + 1
        } else {
            0
        };
        if start.length <= LONGEST_OPENING {
            start.inputs.push(input);
            if !is_familiar && self.seen.insert((configuration, input, answer)) {
                start.news.push(start.length);
            }
        }
    }

    /// Notes that the answers so far show no dead end, as when an input was repeated on purpose.
    pub(crate) fn discount(&mut self) {
        self.current.discounted = self.current.length;
        self.current.familiar = 0;
    }

    /// Whether the last answer was as in an earlier dead end.
    pub(crate) fn seems_dead(&self) -> bool {
        self.current.familiar > 0
    }

    /// Whether to give up this start, in which `choices` inputs could be given now.
    pub(crate) fn is_dead_end(&mut self, choices: usize) -> bool {
        let start = &mut self.current;
        if !self.has_varied && self.count >= RESTARTS_WITHOUT_VARIETY || !start.opening.is_empty() {
            return false;
        }
        let stretch = start.length - start.steady_since.max(start.discounted);
        let is_steady = stretch >= SHORTEST_STRETCH.max(3 * choices);
        if is_steady && self.has_varied {
            let steady = start
                .latest
                .iter()
                .filter(|(_, (_, length))| *length > start.steady_since);
            self.dead_answers
                .extend(steady.map(|(&input, &(answer, _))| (input, answer)));
        }
        if is_steady {
            start.news.retain(|&length| length <= start.steady_since);
        }
        is_steady || start.familiar >= FAMILIAR_STRETCH
    }

    pub(crate) fn begin_again(&mut self, random: &mut fastrand::Rng) {
        let last = std::mem::take(&mut self.current);
        self.openings.extend(
            last.news
                .iter()
                .map(|&length| last.inputs[..length].to_vec()),
        );
        self.count += 1;
        // The later of two picks favours what was found last, which lies deepest.
        let pick = (0..2)
            .map(|_| random.usize(..=self.openings.len()))
            .max()
            .and_then(|pick| pick.checked_sub(1));
        self.current.opening = pick.map_or(Vec::new(), |pick| {
            self.openings[pick].iter().rev().copied().collect()
        });
    }

    /// The opening's next input. It is dropped at the first one that is not among `inputs`.
    pub(crate) fn next_of_opening(&mut self, inputs: &[Label]) -> Option<Label> {
        let next = self
            .current
            .opening
            .pop()
            .filter(|next| inputs.contains(next));
        if next.is_none() {
            self.current.opening.clear();
        }
        next
    }
}
