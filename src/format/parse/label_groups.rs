//! Groups of labels, and the patterns in them, which are matched against the alphabet of the run.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use crate::format::parse::source::shown;
use crate::logic::syntax::scope::SyntaxError;
use crate::model::alphabet::{Alphabet, Direction, LabelName, Pattern};
use crate::model::pattern::{Distinctions, Malformed};
use crate::model::spellings::Spellings;

/// A member of a group, in which parameters are yet to be replaced.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Member {
    Label(LabelName),
    Pattern(Pattern),
}

impl Member {
    pub(crate) fn direction(&self) -> Direction {
        match self {
            Self::Label(label) => label.direction,
            Self::Pattern(pattern) => pattern.direction,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Group(pub(crate) Rc<[Member]>);

impl Group {
    pub(crate) fn has_output_pattern(&self) -> bool {
        let is_output = |member: &&Member| member.direction() == Direction::Output;
        let mut outputs = self.0.iter().filter(is_output);
        outputs.any(|member| matches!(member, Member::Pattern(_)))
    }
}

/// Matches patterns against the alphabet of the run. That is known only once every file was read, so
/// a file that asks for it is read twice.
#[derive(Default)]
pub(crate) struct PatternMatcher {
    alphabet: Option<Arc<Alphabet>>,
    was_asked: Cell<bool>,
    /// The patterns that matched nothing.
    idle: RefCell<BTreeSet<String>>,
    /// Of all patterns that were matched against the alphabet.
    pub(crate) distinctions: RefCell<Distinctions>,
}

impl PatternMatcher {
    pub(crate) fn over(alphabet: &Arc<Alphabet>) -> Self {
        Self {
            alphabet: Some(alphabet.clone()),
            ..Self::default()
        }
    }

    /// Whether the alphabet was asked for since the last call.
    pub(crate) fn take_was_asked(&self) -> bool {
        self.was_asked.take()
    }

    pub(crate) fn was_asked(&self) -> bool {
        self.was_asked.get()
    }

    /// Notes that a file was used whose reading did, or did not, ask for the alphabet.
    pub(crate) fn note_asked(&self, was_asked: bool) {
        self.was_asked.set(self.was_asked() || was_asked);
    }

    pub(crate) fn take_idle(&self) -> BTreeSet<String> {
        self.idle.take()
    }

    /// The labels of the run but `delta`, as far as they are known.
    pub(crate) fn labels(&self) -> impl Iterator<Item = LabelName> {
        self.was_asked.set(true);
        let names = self.alphabet.iter().flat_map(|alphabet| {
            let labels = alphabet.labels().iter();
            labels.map(|&label| alphabet.label_name(label))
        });
        names.filter(|label| !label.is_delta())
    }

    /// The other spellings of those labels.
    pub(crate) fn spellings(&self) -> &Spellings {
        static NONE: Spellings = Spellings::NONE;
        self.alphabet.as_ref().map_or(&NONE, |own| &own.spellings)
    }

    /// The labels of the run that `pattern` holds, as far as they are known.
    pub(crate) fn matching(&self, pattern: &Pattern) -> Result<Vec<LabelName>, SyntaxError> {
        let holds = pattern
            .compile(self.spellings())
            .map_err(|Malformed { text, reason }| {
                let message = format!("{} is no regular expression: {reason}", shown(&text));
                SyntaxError::new(message, "write it like `'[45]..'`")
            })?;
        self.distinctions.borrow_mut().add(pattern);
        let labels: Vec<_> = self.labels().filter(holds).collect();
        if labels.is_empty() {
            self.idle.borrow_mut().extend(pattern.all.first().cloned());
        }
        Ok(labels)
    }
}
