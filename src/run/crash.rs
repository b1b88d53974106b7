//! From a crash to the shortest inputs that cause it, and to a test that gives them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::lattice::{Configuration, Lattice, State};
use crate::model::Model;
use crate::model::alphabet::{Alphabet, DELTA, Direction, LabelName};
use crate::model::automaton::{Automaton, Transition, Wildcards};
use crate::model::metadata::Metadata;
use crate::model::names::StateNames;
use crate::run::adapter::Adapter;
use crate::run::shrink::{MOST_RERUNS, Shrinker, without};
use crate::run::system::{Cause, Gone, Message, System};
use crate::run::timeouts::Timeouts;

/// How long a crash is shrunk for.
const LONGEST_TIME: Duration = Duration::from_secs(20);
/// Of one answer; a system that says more is given its next input all the same.
const MOST_OUTPUTS: usize = 1000;

/// Inputs after which the system was gone.
#[derive(Clone, Debug)]
pub(crate) struct Crash {
    pub(crate) inputs: Vec<String>,
    pub(crate) recurrence: Recurrence,
    /// All that was exchanged, if it makes a test.
    trace: Option<Vec<LabelName>>,
}

/// What a new start did with the same inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Recurrence {
    Crashed,
    Survived,
    /// There was no new start, as of a server that nobody restarts.
    Untried,
}

/// Tries inputs on new starts of a system.
struct Reproducer<'a, 'b> {
    system: &'a mut Adapter<'b>,
    timeouts: &'a mut Timeouts,
    reruns: usize,
    since: Instant,
    /// Whether the system can no longer be started.
    is_lost: bool,
}

/// If `system` has just crashed after some input: the fewest inputs that were found to do that.
pub(crate) fn shrink_crash(system: &mut Adapter<'_>, timeouts: &mut Timeouts) -> Option<Crash> {
    let history = system.history_of_crash()?;
    let sent = Vec::from_iter(history.sent.iter().cloned());
    if sent.iter().all(|line| system.is_reset(line)) {
        return None;
    }
    // Where the last two runs began. The very last line may itself be a reset.
    let mut starts = (1..sent.len()).filter(|&place| system.is_reset(&sent[place - 1]));
    let [last, before_it] = [(); 2].map(|()| starts.next_back().unwrap_or(0));
    let is_input = |label: &LabelName| label.direction == Direction::Input;
    let last_run = history.trace.clone().filter(|run| run.iter().any(is_input));
    let mut reproducer = Reproducer {
        system,
        timeouts,
        reruns: 0,
        since: Instant::now(),
        is_lost: false,
    };
    // What a reset leaves behind may be part of the cause.
    let mut starts = vec![last, before_it, 0];
    starts.dedup();
    let rerun = |start: usize| reproducer.rerun(&sent[start..]);
    if let Some(crash) = starts.into_iter().find_map(rerun) {
        return Some(reproducer.shrink(crash));
    }
    let (recurrence, trace) = match reproducer.is_lost {
        true => (Recurrence::Untried, last_run),
        false => (Recurrence::Survived, None),
    };
    Some(Crash {
        inputs: sent[last..].to_vec(),
        recurrence,
        trace,
    })
}

impl Reproducer<'_, '_> {
    fn shrink(&mut self, mut best: Crash) -> Crash {
        let mut shrinker = Shrinker::for_crash(best.inputs.len());
        while self.may_go_on()
            && let Some(cut) = shrinker.next_cut(best.inputs.len())
        {
            let shorter = self.rerun(&without(&best.inputs, cut));
            shrinker.record(shorter.is_some());
            best = shorter.unwrap_or(best);
        }
        best
    }

    fn may_go_on(&self) -> bool {
        !self.is_lost && self.reruns < MOST_RERUNS && self.since.elapsed() < LONGEST_TIME
    }

    /// Gives `inputs` to a new start, up to the one that crashes it, if any does.
    fn rerun(&mut self, inputs: &[String]) -> Option<Crash> {
        if !self.may_go_on() {
            return None;
        }
        self.reruns += 1;
        let mut trace = Vec::new();
        self.timeouts.started();
        let started = self.system.start_anew();
        self.is_lost = started.and_then(|()| self.listen(&mut trace)).is_err();
        for (place, input) in inputs.iter().enumerate() {
            if !self.may_go_on() {
                break;
            }
            trace.push(LabelName::new(Direction::Input, input));
            self.timeouts.sent(input);
            let sent = self.system.send(input);
            if let Err(gone) = sent.and_then(|()| self.listen(&mut trace)) {
                return (gone.cause == Cause::Crash).then(|| Crash {
                    inputs: inputs[..=place].to_vec(),
                    recurrence: Recurrence::Crashed,
                    trace: Some(trace),
                });
            }
        }
        None
    }

    /// Adds the outputs up to silence to `trace`. A refusal ends a run, as it would end the test.
    fn listen(&mut self, trace: &mut Vec<LabelName>) -> Result<(), Gone> {
        for _ in 0..MOST_OUTPUTS {
            match self.timeouts.next_message(self.system, false)? {
                Ok(Message::Output(name)) => trace.push(LabelName::new(Direction::Output, &name)),
                Ok(Message::Refusal(input)) => {
                    return Err(Gone::new(format!("the system refused {input}")));
                }
                Ok(Message::Delta) | Err(_) => break,
            }
        }
        Ok(())
    }
}

impl Crash {
    /// A test that gives the inputs, and allows all that a system which lives can do. None if a new start survived them.
    pub(crate) fn test(&self) -> Option<Model> {
        let trace = self.trace.as_ref()?;
        let mut alphabet = Alphabet::default();
        alphabet.add(Direction::Output, DELTA);
        let path: Vec<_> = trace
            .iter()
            .map(|label| alphabet.add(label.direction, &label.text))
            .collect();
        let anything = Wildcards {
            input: Configuration::TOP,
            output: Configuration::TOP,
        };
        let mut automaton =
            Automaton::new(Arc::new(alphabet), Lattice::default(), State::FIRST.into());
        for (place, &label) in path.iter().enumerate() {
            let target = State::new(place + 1).into();
            automaton.push_state(anything, [Transition { label, target }]);
        }
        automaton.push_state(anything, []);
        let inputs = self.inputs.join(" ");
        let metadata = Metadata {
            name: Some("test for a crash".into()),
            description: Some(format!("The system must outlive these inputs: {inputs}")),
            ..Metadata::default()
        };
        Some(Model {
            turn_based: true,
            ..Model::from_automaton(automaton, StateNames::Numbered(path.len() + 1), metadata)
        })
    }
}
