//! The table of a specification that is an automaton.

use crate::data_reference::meaning::alphabet::Event;
use crate::data_reference::meaning::configuration::Configuration;
use crate::data_reference::meaning::evaluate::Scope;
use crate::data_reference::meaning::keys::{Jumps, Keys, jumps};
use crate::data_reference::meaning::store::{Owner, Store};
use crate::data_reference::meaning::table::{Row, Table};
use crate::data_reference::meaning::{Fault, TooLarge};
use crate::data_reference::syntax::{Automaton, Mark, Problem, Trigger};

/// A state with its own copy of the variables.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    /// Its place in [`Expander::files`].
    file: usize,
    store: Store,
}

struct Expander<'a> {
    problem: &'a Problem,
    alphabet: &'a [Event],
    /// Each imports the next.
    files: Vec<&'a Automaton>,
}

/// The table of `automaton` and its imports.
pub fn table(
    problem: &Problem,
    automaton: &Automaton,
    alphabet: &[Event],
) -> Result<Table, TooLarge> {
    let files = automaton.with_imports().collect();
    let expander = Expander {
        problem,
        alphabet,
        files,
    };
    Table::explore(&expander.initial(0), |place| expander.row(place))
}

impl Expander<'_> {
    /// The scope of a file.
    fn scope(&self, file: usize) -> Scope<'_> {
        Scope::new(self.problem, Owner::Model, &self.files[file].variables)
    }

    /// The initial configuration of a file.
    fn initial(&self, file: usize) -> Configuration<Place> {
        let automaton = self.files[file];
        let mut store = Store::default();
        store.declare(Owner::Model, &automaton.variables, self.problem.constants);
        let jumps = jumps(&automaton.initial, &self.scope(file));
        let Ok(initial) = self.follow(&jumps, &Place { file, store }) else {
            unreachable!("no initial configuration with an error is generated");
        };
        initial
    }

    /// Where `jumps` lead from `source`.
    fn follow(&self, jumps: &Jumps, source: &Place) -> Result<Configuration<Place>, Fault> {
        jumps.try_substitute(&mut |jump| {
            let Some(state) = jump.state else {
                return Ok(self.initial(source.file + 1));
            };
            let mut place = source.clone();
            jump.assign(&mut place.store)?;
            place.store.states.insert(Owner::Model, state);
            Ok(Configuration::State(place))
        })
    }

    /// What `place` does.
    fn row(&self, place: &Place) -> Row<Place> {
        let keys = Keys {
            automaton: self.files[place.file],
            scope: self.scope(place.file),
            store: &place.store,
        };
        let target = |event: &Event| {
            let without_key = Jumps::constant(event.mark() == Mark::Takes);
            self.follow(&keys.on(event)?.unwrap_or(without_key), place)
        };
        let unnamed = |mark| self.follow(&keys.on_wildcard(mark)?.unwrap_or(Jumps::Top), place);
        let tau = keys.on_trigger(&Trigger::Tau);
        Row {
            targets: self.alphabet.iter().map(target).collect(),
            unnamed: [Mark::Takes, Mark::Gives].map(unnamed).into(),
            tau: tau.and_then(|jumps| self.follow(&jumps.unwrap_or(Jumps::Bottom), place)),
            has_delta_key: matches!(keys.on_trigger(&Trigger::Delta), Ok(Some(_))),
        }
    }
}
