//! Small machines for the unit tests, as hypotheses and as running systems.

use std::collections::VecDeque;
use std::time::Duration;

use crate::format::load::loader::Loader;
use crate::lattice::State;
use crate::learn::LearnSetup;
use crate::learn::alphabet::Input;
use crate::learn::hypothesis::Hypothesis;
use crate::learn::options::LearnOptions;
use crate::learn::query_cache::QueryCache;
use crate::learn::system_under_learning::SystemUnderLearning;
use crate::model::Model;
use crate::model::alphabet::Direction;
use crate::model::named_mealy::NamedMealy;
use crate::run::system::{Gone, Message, System};
use crate::run::timeouts::Timeouts;

/// Input `a` counts to three and then rings, and `b` clears the count.
pub(crate) const COUNTER: &str = "0 a/ok 1, 0 b/ok 0, 1 a/ok 2, 1 b/ok 0, 2 a/ring 0, 2 b/ok 0";
/// What the counter looks like until it has rung.
pub(crate) const ONE_STATE: &str = "0 a/ok 0, 0 b/ok 0";

pub(crate) fn load(text: &str) -> Vec<Model> {
    let loader = Loader::new().text("test", text).quiescence(true);
    loader.load().unwrap().models
}

/// The machine of `transitions`, each written `source input/output target`. It starts in 0.
pub(crate) fn machine(transitions: &str) -> NamedMealy {
    let mut dot = "digraph { __start0 -> s0;".to_owned();
    for transition in transitions.split(", ") {
        let words: Vec<_> = transition.split(' ').collect();
        dot += &format!("s{} -> s{} [label=\"{}\"];", words[0], words[2], words[1]);
    }
    NamedMealy::of(&load(&(dot + "}"))[0]).unwrap()
}

/// The inputs that the letters of `text` stand for.
pub(crate) fn word(text: &str) -> Vec<Input> {
    let input = |letter| Input::new(usize::from(letter - b'a'));
    text.bytes().map(input).collect()
}

/// Options for a system with the inputs `a` and `b`.
pub(crate) fn options() -> LearnOptions {
    LearnOptions {
        alphabet: vec!["a".into(), "b".into()],
        ..LearnOptions::default()
    }
}

/// The machine of `transitions`, numbered as `cache` numbers answers.
pub(crate) fn hypothesis(transitions: &str, cache: &mut QueryCache<'_>) -> Hypothesis {
    Hypothesis::from_named(&machine(transitions), &mut cache.sul.alphabet)
}

/// Plays a machine.
pub(crate) struct Simulated {
    machine: NamedMealy,
    state: State,
    pending: VecDeque<Message>,
    inputs: usize,
    /// The answer to the input with this number, counted from 1, is `noise`.
    pub(crate) garbles: Option<usize>,
}

impl Simulated {
    pub(crate) fn new(transitions: &str) -> Self {
        Self {
            machine: machine(transitions),
            state: State::FIRST,
            pending: VecDeque::new(),
            inputs: 0,
            garbles: None,
        }
    }

    /// Runs `test` on a new cache in front of this system, with monitors for `rules`.
    pub(crate) fn with_cache(mut self, rules: &[Model], test: impl FnOnce(&mut QueryCache<'_>)) {
        let options = options();
        let setup = LearnSetup::new(rules, &options).unwrap();
        let mut timeouts = Timeouts::new(options.timing);
        let sul = SystemUnderLearning::new(&mut self, &mut timeouts, setup.alphabet, &options);
        let mut cache = QueryCache::new(sul, setup.rules, &|_| {});
        cache.begin().unwrap();
        test(&mut cache);
    }
}

impl System for Simulated {
    fn reset(&mut self) -> Result<(), Gone> {
        self.state = State::FIRST;
        self.pending.clear();
        Ok(())
    }

    fn send(&mut self, input: &str) -> Result<(), Gone> {
        self.inputs += 1;
        let label = self.machine.alphabet.find(Direction::Input, input).unwrap();
        let Some(transition) = self.machine.transition(self.state, label) else {
            self.pending.push_back(Message::Refusal(input.into()));
            return Ok(());
        };
        self.state = transition.target;
        let output = match self.garbles == Some(self.inputs) {
            true => "noise".into(),
            false => self.machine.spell(&transition.answer, ","),
        };
        self.pending.push_back(Message::Output(output));
        Ok(())
    }

    fn receive(&mut self, _: Duration) -> Result<Option<Message>, Gone> {
        Ok(Some(self.pending.pop_front().unwrap_or(Message::Delta)))
    }
}
