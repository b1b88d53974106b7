//! The tester's side of one start of the system: when to listen, and when to give an input.
//!
//! It gives an input once the system is silent. It does so earlier only where the specification
//! allows no silence, or the system never stops talking. One input at most is in flight.

use std::time::{Duration, Instant};

use crate::error::Result;
use crate::lattice::Configuration;
use crate::model::alphabet::{Alphabet, Direction, Event, Label};
use crate::model::explorer::Explorer;
use crate::run::monitor::{Judgement, Monitor};
use crate::run::restarts::Answer;
use crate::run::setup::Setup;
use crate::run::start::Start;
use crate::run::steering::Steering;
use crate::run::system::{Gone, System};

/// After this many outputs in a row, the tester no longer waits for silence.
const LONGEST_MONOLOGUE: usize = 16;
const MOST_FOREIGN_NAMES: usize = 1000;

/// An input as it was given, so that it can be given again.
#[derive(Clone, Copy)]
pub(super) struct Given {
    pub(super) input: Label,
    pub(super) configuration: Configuration,
    /// If it did not wait for silence: how many outputs it waited for.
    early_after: Option<usize>,
}

pub(super) struct Failure {
    pub(super) trace: Vec<Event>,
    pub(super) given: Vec<Given>,
}

pub(super) enum End {
    OutOfSteps,
    /// The specification has nothing more to say about this start, or the system is in a dead end.
    Exhausted {
        trace: Vec<Event>,
    },
    Failed(Failure),
    Gone(String),
}

pub(super) enum Plan<'p, 'a> {
    Explore(&'p mut Steering<'a>),
    /// The specification is a single test, which runs to its end.
    Follow(&'p mut Steering<'a>),
    /// Gives those of these inputs that are required in their turn, for at most this many steps.
    Replay(&'p [Given], usize),
}

pub(super) struct Session<'s, 'a> {
    pub(super) setup: &'s Setup,
    pub(super) turn_based: bool,
    /// The models' alphabet, followed by the other names that the system has said.
    pub(super) alphabet: Alphabet,
    pub(super) delta: Event,
    pub(super) explorer: &'s mut Explorer<'a>,
    /// Up to this step, a start that seems to be in a dead end is given up.
    pub(super) restarts_until: usize,
    pub(super) steps: usize,
    pub(super) excused: usize,
    pub(super) progress: &'s dyn Fn(usize),
}

/// What the system was last heard to do.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Activity {
    /// It has given this many outputs since the last input.
    Talking(usize),
    Silent,
    /// It has said that nothing more is coming.
    Waiting,
}

struct Exchange<'s> {
    system: System<'s>,
    monitor: Monitor,
    activity: Activity,
    given: Vec<Given>,
    last_sent: Instant,
    /// What has come since the last input, until the steering is told of it.
    answer: Option<Answer>,
    start: Start<'s>,
    /// Whether its last message was `delta`.
    said_delta: bool,
}

impl From<Gone> for End {
    fn from(gone: Gone) -> Self {
        Self::Gone(gone.0)
    }
}

impl<'s> Session<'s, '_> {
    pub(super) fn run(&mut self, mut plan: Plan<'_, '_>) -> Result<End> {
        if self.explorer.initial.is_bottom() {
            return Ok(End::Failed(Failure {
                trace: Vec::new(),
                given: Vec::new(),
            }));
        }
        let system = match System::start(self.setup)? {
            Ok(system) => system,
            Err(gone) => return Ok(gone.into()),
        };
        let mut exchange = Exchange {
            system,
            monitor: Monitor::new(self.explorer.initial),
            activity: Activity::Talking(0),
            given: Vec::new(),
            last_sent: Instant::now(),
            answer: None,
            start: Start::new(self.setup),
            said_delta: false,
        };
        let limit = match plan {
            Plan::Explore(_) => self.setup.steps,
            Plan::Follow(_) => usize::MAX,
            Plan::Replay(_, steps) => self.steps + steps,
        };
        loop {
            let left = |steps, exchange: &Exchange<'_>| {
                limit
                    .saturating_add(exchange.start.lost_steps())
                    .saturating_sub(steps)
            };
            let steps_left = left(self.steps, &exchange);
            match self.step(&mut exchange, &mut plan, steps_left) {
                Ok(()) if left(self.steps, &exchange) == 0 => return Ok(End::OutOfSteps),
                Ok(()) => (self.progress)(self.steps),
                Err(end) => return Ok(end),
            }
        }
    }

    fn step(
        &mut self,
        exchange: &mut Exchange<'s>,
        plan: &mut Plan<'_, '_>,
        steps_left: usize,
    ) -> Result<(), End> {
        // An input is never the last step: its answer is still to be judged.
        let may_give = steps_left > 1;
        let now = exchange.monitor.configuration(self.explorer);
        if !exchange.monitor.has_input_in_flight() {
            let inputs = exchange.monitor.required_inputs(self.explorer);
            let is_talking = matches!(exchange.activity, Activity::Talking(_));
            if let (Plan::Explore(steering), Some(last), false) =
                (&mut *plan, exchange.given.last(), is_talking)
                && self.steps < self.restarts_until
                && let Some(answer) = exchange.answer.take()
            {
                steering
                    .restarts
                    .record(last.configuration, last.input, answer);
                if steering.restarts.is_dead_end(inputs.len()) {
                    return Err(End::Exhausted { trace: Vec::new() });
                }
            }
            match self
                .next_input(plan, now, &inputs, exchange.activity)
                .filter(|_| may_give)
            {
                Some(input) => {
                    // What has already come is no answer to this input.
                    return match if is_talking {
                        None
                    } else {
                        exchange.system.receive(Duration::ZERO)?
                    } {
                        Some(message) => self.hear(exchange, &message),
                        None => {
                            self.give(exchange, plan, now, input);
                            Ok(())
                        }
                    };
                }
                None if is_talking => {}
                None if !may_give => return Err(End::OutOfSteps),
                // Silence itself may lead on, and a later output may come.
                None if !matches!(plan, Plan::Replay(..))
                    && self.silence_leads_on(now, exchange.activity) => {}
                None => {
                    return Err(End::Exhausted {
                        trace: exchange.monitor.trace(),
                    });
                }
            }
        } else if exchange
            .start
            .could_read_since(exchange.last_sent)
            .elapsed()
            >= self.setup.quiet
            && exchange.activity != Activity::Talking(0)
        {
            // The system keeps talking. Once the backlog is gone, its input has had time to arrive.
            return match exchange.system.receive(Duration::ZERO)? {
                Some(message) => self.hear(exchange, &message),
                None => {
                    exchange.monitor.settle(self.explorer);
                    Ok(())
                }
            };
        }
        if let Plan::Explore(steering) | Plan::Follow(steering) = plan {
            steering.coverage.exercise(self.explorer, now, None);
        }
        match exchange.system.receive(self.setup.quiet)? {
            Some(message) => self.hear(exchange, &message),
            None => self.hear_nothing(exchange, steps_left <= 2),
        }
    }

    fn silence_leads_on(&mut self, now: Configuration, activity: Activity) -> bool {
        self.explorer.after(now, self.delta) != now
            || activity == Activity::Silent && self.explorer.allowed_outputs(now).len() > 1
    }

    fn next_input(
        &mut self,
        plan: &mut Plan<'_, '_>,
        now: Configuration,
        inputs: &[Label],
        activity: Activity,
    ) -> Option<Label> {
        let must_talk = !self.explorer.allows(now, self.delta);
        match (plan, activity) {
            (Plan::Follow(_), Activity::Talking(_)) if !must_talk => None,
            (Plan::Follow(_), _) => inputs.first().copied(),
            (Plan::Explore(_), Activity::Talking(_)) if self.turn_based => None,
            (Plan::Explore(steering), Activity::Talking(outputs)) => {
                let untried = if must_talk {
                    steering.untried(self.explorer, now, inputs)
                } else {
                    None
                };
                let impatient = outputs >= LONGEST_MONOLOGUE || must_talk && steering.chance(50);
                untried
                    .or_else(|| impatient.then(|| steering.choose(self.explorer, now, inputs))?)
            }
            (Plan::Explore(steering), _) => {
                // Where a second silence matters, it is sometimes waited for.
                let waits = self.explorer.after(now, self.delta) != now && steering.chance(4);
                if waits {
                    None
                } else {
                    steering.choose(self.explorer, now, inputs)
                }
            }
            (Plan::Replay(script, _), Activity::Talking(outputs)) => script
                .first()
                .filter(|next| next.early_after.is_some_and(|after| outputs >= after))
                .map(|next| next.input)
                .filter(|input| inputs.contains(input)),
            (Plan::Replay(script, _), _) => {
                *script = &script[script
                    .iter()
                    .position(|next| inputs.contains(&next.input))?..];
                Some(script[0].input)
            }
        }
    }

    fn give(
        &mut self,
        exchange: &mut Exchange<'s>,
        plan: &mut Plan<'_, '_>,
        now: Configuration,
        input: Label,
    ) {
        match plan {
            Plan::Explore(steering) | Plan::Follow(steering) => {
                steering.coverage.exercise(self.explorer, now, Some(input))
            }
            Plan::Replay(script, _) => *script = &script[1..],
        }
        let early_after = if let Activity::Talking(outputs) = exchange.activity {
            Some(outputs)
        } else {
            None
        };
        exchange.system.send(self.alphabet.name(input));
        exchange
            .monitor
            .send(input, exchange.activity != Activity::Waiting);
        exchange.answer = Some(Answer::default());
        exchange.given.push(Given {
            input,
            configuration: now,
            early_after,
        });
        (exchange.activity, exchange.last_sent, exchange.said_delta) =
            (Activity::Talking(0), Instant::now(), false);
        self.steps += 1;
    }

    fn hear(&mut self, exchange: &mut Exchange<'s>, message: &str) -> Result<(), End> {
        if exchange.start.only_confirms(message, &mut exchange.monitor) {
            return Ok(());
        }
        let event = match (
            self.alphabet.find(Direction::Output, message),
            message.starts_with('~'),
        ) {
            (Some(output), _) => output.into(),
            (None, true) => self
                .alphabet
                .find_event(message)
                .ok_or_else(|| misplaced(message))?,
            (None, false)
                if self.alphabet.labels().len()
                    >= self.explorer.automaton.alphabet.labels().len() + MOST_FOREIGN_NAMES =>
            {
                return Err(End::Gone(format!(
                    "the system said more than {MOST_FOREIGN_NAMES} names outside the alphabet, lastly `{message}`"
                )));
            }
            (None, false) => self.alphabet.add(Direction::Output, message).into(),
        };
        exchange.said_delta = event == self.delta;
        if exchange.said_delta {
            return self.judge_silence(exchange);
        }
        exchange
            .answer
            .iter_mut()
            .for_each(|answer| answer.add(event));
        exchange.activity =
            Activity::Talking(if let Activity::Talking(outputs) = exchange.activity {
                outputs + 1
            } else {
                1
            });
        self.judge(exchange, event)
    }

    /// `is_last` is whether the steps end with this silence.
    fn hear_nothing(&mut self, exchange: &mut Exchange<'s>, is_last: bool) -> Result<(), End> {
        if exchange.start.is_awaited() {
            let now = exchange.monitor.configuration(self.explorer);
            let after = self.explorer.after(now, self.delta);
            let goes_on = !is_last
                && !self
                    .explorer
                    .required_inputs(if after.is_top() { now } else { after })
                    .is_empty();
            let decides = after.is_bottom() || !goes_on && !self.setup.starts_silent.get();
            if let Some(message) = exchange.start.wait(&mut exchange.system, decides)? {
                return self.hear(exchange, &message);
            }
        }
        exchange.monitor.settle(self.explorer);
        // A turn-based system has no greeting, and owes no answer to an input that it has read in silence.
        let is_sure = self.turn_based
            && (exchange.given.is_empty() || exchange.system.has_read_all() == Some(true));
        exchange
            .start
            .assume_silence(exchange.given.len(), is_sure, &mut exchange.monitor);
        self.judge_silence(exchange)
    }

    fn judge_silence(&mut self, exchange: &mut Exchange<'s>) -> Result<(), End> {
        let now = exchange.monitor.configuration(self.explorer);
        // A trace without a silence is a trace too, and the only one that lets such a test go on.
        if self.explorer.after(now, self.delta).is_top()
            && !self.explorer.required_inputs(now).is_empty()
        {
            exchange.monitor.settle_if_certain(self.explorer);
        } else {
            self.judge(exchange, self.delta)?;
        }
        let is_waiting =
            (exchange.said_delta || self.turn_based) && !exchange.monitor.has_input_in_flight();
        exchange.activity = if is_waiting {
            Activity::Waiting
        } else {
            Activity::Silent
        };
        Ok(())
    }

    fn judge(&mut self, exchange: &mut Exchange<'s>, event: Event) -> Result<(), End> {
        self.steps += 1;
        match exchange.monitor.observe(self.explorer, event) {
            Judgement::Allowed => {}
            Judgement::Crossed => self.excused += usize::from(event != self.delta),
            Judgement::Forbidden(trace) => {
                return Err(End::Failed(Failure {
                    trace,
                    given: std::mem::take(&mut exchange.given),
                }));
            }
            Judgement::Misplaced => return Err(misplaced(&self.alphabet.spell(event))),
        }
        if exchange.monitor.is_unconstrained() {
            Err(End::Exhausted {
                trace: exchange.monitor.trace(),
            })
        } else {
            Ok(())
        }
    }
}

fn misplaced(refusal: &str) -> End {
    End::Gone(format!(
        "the system said `{refusal}`, but that input was not just sent; if it is slow to refuse, raise --quiet-ms"
    ))
}
