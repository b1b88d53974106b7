//! When a new run is worth more than going on, and which prefix of inputs it begins with.
//!
//! Many systems have a dead end, such as a closed connection, that breaks no rule. It shows as a
//! stretch in which each input always gets the same answer. The next run first repeats the inputs
//! that once led to a new answer, since chance seldom gets through a handshake twice.

use foldhash::{HashMap, HashSet};

use crate::lattice::Configuration;
use crate::model::alphabet::{Event, Label};

/// A dead end takes at least this many inputs to show.
const SHORTEST_STRETCH: usize = 16;
/// This many answers as in an earlier dead end are enough to know it again.
const FAMILIAR_STRETCH: usize = 4;
const LONGEST_PREFIX: usize = 64;
/// A system whose answers have never varied may be stateless, or have died of its first input.
const RESTARTS_WITHOUT_VARIETY: usize = 2;

/// A digest of the outputs between two inputs. A collision only costs a restart.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct AnswerHash(u64);

impl AnswerHash {
    pub(crate) fn add(&mut self, event: Event) {
        let mixed = self.0.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        self.0 = mixed.wrapping_add(event.label().index() as u64 + 1);
    }
}

#[derive(Default)]
pub(crate) struct DeadEnds {
    restarts: usize,
    first_answers: HashMap<Label, AnswerHash>,
    /// Whether some input has had two different answers.
    has_varied: bool,
    /// The answers that were given in dead ends.
    dead_answers: HashSet<(Label, AnswerHash)>,
    seen: HashSet<(Configuration, Label, AnswerHash)>,
    /// Each led to a new answer in an earlier run.
    prefixes: Vec<Vec<Label>>,
    current: Run,
}

#[derive(Default)]
struct Run {
    /// The first inputs given, and after how many of them something new came.
    inputs: Vec<Label>,
    novel_at: Vec<usize>,
    length: usize,
    /// Each input's latest answer, and the length by then.
    latest: HashMap<Label, (AnswerHash, usize)>,
    /// The length since which no input has had two answers.
    steady_since: usize,
    /// How many answers in a row were as in an earlier dead end.
    familiar: usize,
    /// The length up to which steady answers do not count.
    discounted: usize,
    /// What is left of the prefix, last input first.
    prefix: Vec<Label>,
}

impl DeadEnds {
    pub(crate) fn record(
        &mut self,
        configuration: Configuration,
        input: Label,
        answer: AnswerHash,
    ) {
        let run = &mut self.current;
        run.length += 1;
        self.has_varied |= *self.first_answers.entry(input).or_insert(answer) != answer;
        if let Some((earlier, length)) = run.latest.insert(input, (answer, run.length))
            && earlier != answer
        {
            run.steady_since = run.steady_since.max(length);
        }
        let is_familiar = self.dead_answers.contains(&(input, answer));
        run.familiar = match is_familiar && run.prefix.is_empty() {
            true => run.familiar + 1,
            false => 0,
        };
        if run.length <= LONGEST_PREFIX {
            run.inputs.push(input);
            if !is_familiar && self.seen.insert((configuration, input, answer)) {
                run.novel_at.push(run.length);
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

    /// Whether to give up this run, in which `choices` inputs could be given now.
    pub(crate) fn is_reached(&mut self, choices: usize) -> bool {
        let run = &mut self.current;
        if !self.has_varied && self.restarts >= RESTARTS_WITHOUT_VARIETY || !run.prefix.is_empty() {
            return false;
        }
        let stretch = run.length - run.steady_since.max(run.discounted);
        let is_steady = stretch >= SHORTEST_STRETCH.max(3 * choices);
        if is_steady && self.has_varied {
            for (&input, &(answer, length)) in &run.latest {
                if length > run.steady_since {
                    self.dead_answers.insert((input, answer));
                }
            }
        }
        if is_steady {
            run.novel_at.retain(|&length| length <= run.steady_since);
        }
        is_steady || run.familiar >= FAMILIAR_STRETCH
    }

    /// Picks the prefix of the next run, which may be empty.
    pub(crate) fn start_run(&mut self, random: &mut fastrand::Rng) {
        let last = std::mem::take(&mut self.current);
        for length in last.novel_at {
            self.prefixes.push(last.inputs[..length].to_vec());
        }
        self.restarts += 1;
        // The later of two picks favours what was found last, which lies deepest.
        let count = self.prefixes.len();
        let pick = random.usize(..=count).max(random.usize(..=count));
        if let Some(place) = pick.checked_sub(1) {
            self.current.prefix = self.prefixes[place].iter().rev().copied().collect();
        }
    }

    /// The prefix's next input. It is dropped at the first one that is not among `inputs`.
    pub(crate) fn next_of_prefix(&mut self, inputs: &[Label]) -> Option<Label> {
        let prefix = &mut self.current.prefix;
        let next = prefix.pop().filter(|next| inputs.contains(next));
        if next.is_none() {
            prefix.clear();
        }
        next
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::alphabet::Direction;

    #[test]
    fn a_dead_end_is_known_sooner_the_second_time() {
        let (mut dead_ends, input) = (DeadEnds::default(), Label::other(Direction::Input));
        let mut length_of_run = || {
            dead_ends.start_run(&mut fastrand::Rng::with_seed(0));
            while dead_ends.next_of_prefix(&[input]).is_some() {}
            // Only the first input is answered.
            let mut answers = [AnswerHash(1)].into_iter().chain([AnswerHash(0); 100]);
            answers.position(|answer| {
                dead_ends.record(Configuration::TOP, input, answer);
                dead_ends.is_reached(1)
            })
        };
        assert_eq!(length_of_run(), Some(SHORTEST_STRETCH));
        assert_eq!(length_of_run(), Some(FAMILIAR_STRETCH));
    }
}
