//! Read access to the states and transitions of a model, for users of the library.

use std::fmt;

use crate::error::Result;
use crate::lattice::{Configuration, Operator, Shape, State};
use crate::model::Model;
use crate::model::alphabet::Label;
use crate::model::automaton::Wildcards;

impl Model {
    /// The states and transitions of this model.
    ///
    /// ```
    /// use aiabmc::{ConfigurationView, Loader};
    ///
    /// fn spell(configuration: ConfigurationView) -> String {
    ///     let (operands, sign) = match configuration {
    ///         ConfigurationView::Top => return "top".into(),
    ///         ConfigurationView::Bottom => return "bottom".into(),
    ///         ConfigurationView::State(state) => return state.name(),
    ///         ConfigurationView::And(operands) => (operands, " & "),
    ///         ConfigurationView::Or(operands) => (operands, " | "),
    ///     };
    ///     format!("({})", operands.map(spell).collect::<Vec<_>>().join(sign))
    /// }
    ///
    /// let file = "
    /// initial: idle
    /// states:
    ///   idle: {coin?: idle & (tea | coffee)}
    ///   tea: {tea!: top}
    ///   coffee: {coffee!: top}";
    /// let view = Loader::new().text("machine", file).load()?.models[0].view()?;
    /// assert_eq!(spell(view.initial()), "idle");
    ///
    /// let mut lines = Vec::new();
    /// for state in view.states() {
    ///     for step in state.transitions() {
    ///         lines.push(format!("{} {} {}", state.name(), step.label, spell(step.target)));
    ///     }
    /// }
    /// assert_eq!(lines, ["idle ?coin (idle & (tea | coffee))", "tea !tea top", "coffee !coffee top"]);
    /// # Ok::<(), aiabmc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A large model with internal steps has its bisimilar states merged when it is loaded. The view
    /// has all states again, and so must remove the internal steps anew. That fails with
    /// [`Error::TooLarge`](crate::Error::TooLarge) if it gives too many transitions.
    pub fn view(&self) -> Result<ModelView> {
        let unreduced = self.to_unreduced()?;
        let model = unreduced.with_quiescent_alternatives().into_owned();
        Ok(ModelView { model })
    }
}

/// A [`Model`] as a plain alternating interface automaton, over the labels that it was loaded with.
///
/// - Wildcards, groups, patterns, `ignore` and `only` are spelled out, a transition for each label.
/// - There is no `tau`: a state has the transitions of the states that it reaches by internal steps.
/// - If `!delta` is a label, the loops that a file leaves implicit are there.
/// - A transition of a Mealy or Moore machine is an input, and then each output from an
///   [intermediate](StateView::is_intermediate) state.
/// - Turns are not applied; [`Model::is_turn_based`] tells whether the model has them.
/// - A formula has a state for each obligation. These hold what a finite trace can break, and so
///   not the promise of an `eventually` or `until`. A pattern with registers starts in ⊤.
#[derive(Clone, Debug)]
pub struct ModelView {
    model: Model,
}

impl ModelView {
    /// The inputs and outputs of all models that were loaded together, spelled `?a` and `!x`.
    pub fn labels(&self) -> impl ExactSizeIterator<Item = &str> {
        let alphabet = self.model.alphabet();
        let labels = alphabet.labels().iter();
        labels.map(|&label| alphabet.marked_name(label))
    }

    /// The labels that this model itself names. If it is turn-based, it is offered no other input.
    pub fn own_labels(&self) -> impl ExactSizeIterator<Item = &str> {
        let labels = self.model.own_labels.iter();
        labels.map(|&label| self.model.alphabet().marked_name(label))
    }

    /// The initial configuration.
    pub fn initial(&self) -> ConfigurationView<'_> {
        ConfigurationView::new(&self.model, self.model.automaton.initial)
    }

    /// All states, reachable or not, in the order of their [indices](StateView::index).
    pub fn states(&self) -> impl ExactSizeIterator<Item = StateView<'_>> {
        let model = &self.model;
        let states = (0..model.automaton.state_count()).map(State::new);
        states.map(move |state| StateView { model, state })
    }
}

/// A state of a [`ModelView`].
#[derive(Clone, Copy)]
pub struct StateView<'a> {
    model: &'a Model,
    state: State,
}

impl<'a> StateView<'a> {
    /// Its place among the states, from 0.
    pub fn index(self) -> usize {
        self.state.index()
    }

    /// Its name, which no other state of the model has.
    pub fn name(self) -> String {
        self.model.names.get(self.state).into()
    }

    /// Whether it lies within a transition of a model that was read or learned as a Mealy or Moore machine.
    pub fn is_intermediate(self) -> bool {
        self.model.is_transient(self.state)
    }

    /// Its transitions, in the order of the [labels](ModelView::labels). As in a file, an input
    /// without one leads to ⊤, and an output without one to ⊥; those are never listed.
    pub fn transitions(self) -> impl Iterator<Item = TransitionView<'a>> {
        let automaton = &self.model.automaton;
        let labels: Vec<Label> = match automaton.wildcards(self.state) {
            Wildcards::NONE => automaton
                .row(self.state)
                .iter()
                .map(|own| own.label)
                .collect(),
            _ => automaton.alphabet.labels().to_vec(),
        };
        labels.into_iter().filter_map(move |label| {
            let target = automaton.target(self.state, label);
            (target != Wildcards::NONE.of(label.direction())).then(|| TransitionView {
                label: automaton.alphabet.marked_name(label),
                target: ConfigurationView::new(self.model, target),
            })
        })
    }
}

impl fmt::Debug for StateView<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name().fmt(formatter)
    }
}

/// Where one label leads a state.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TransitionView<'a> {
    /// The label, spelled `?a` or `!x`.
    pub label: &'a str,
    /// The configuration after it.
    pub target: ConfigurationView<'a>,
}

/// The outermost layer of a configuration. Equal parts are shared, so written out in full, a
/// configuration may be far larger than its model.
#[derive(Clone, Debug)]
pub enum ConfigurationView<'a> {
    /// ⊤: anything may follow.
    Top,
    /// ⊥: forbidden.
    Bottom,
    /// A single state.
    State(StateView<'a>),
    /// A conjunction. Each operand is a state or a disjunction.
    And(Operands<'a>),
    /// A disjunction. Each operand is a state or a conjunction.
    Or(Operands<'a>),
}

impl<'a> ConfigurationView<'a> {
    fn new(model: &'a Model, configuration: Configuration) -> Self {
        match model.automaton.lattice.shape(configuration) {
            Shape::Constant(true) => Self::Top,
            Shape::Constant(false) => Self::Bottom,
            Shape::State(state) => Self::State(StateView { model, state }),
            Shape::Gate(Operator::And, rest) => Self::And(Operands { model, rest }),
            Shape::Gate(Operator::Or, rest) => Self::Or(Operands { model, rest }),
        }
    }
}

/// The operands of a conjunction or a disjunction. There are at least two.
#[derive(Clone)]
pub struct Operands<'a> {
    model: &'a Model,
    rest: &'a [Configuration],
}

impl<'a> Iterator for Operands<'a> {
    type Item = ConfigurationView<'a>;

    fn next(&mut self) -> Option<Self::Item> {
        let &first = self.rest.split_off_first()?;
        Some(ConfigurationView::new(self.model, first))
    }
}

impl fmt::Debug for Operands<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.clone()).finish()
    }
}
