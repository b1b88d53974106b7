//! The steps of processes: inputs, `tau`, labels that one gives alone, and handshakes.

use crate::data::model::{DataModel, Edge, LocationId, ProcessId, Trigger};
use crate::data::signature::{Action, Role, TooWide};
use crate::data::types::Value;
use crate::data::variables::Valuation;
use crate::model::model_error::ModelError;
use crate::model::run::RunStep;

/// The most states that the processes of a model may start in.
pub(crate) const MOST_INITIAL_STATES: usize = 100_000;

pub(crate) struct Step {
    /// None for `tau`.
    pub(crate) action: Option<Action>,
    /// In a handshake, the giver comes first.
    pub(crate) processes: Vec<ProcessId>,
    pub(crate) target: Result<Valuation, ModelError>,
}

/// One way in which some processes go on. Their locations change only after all assignments.
#[derive(Clone)]
struct Partial {
    state: Valuation,
    locations: Vec<(ProcessId, LocationId)>,
}

impl DataModel {
    /// The states that a model starts in, if it [has only steps](Self::has_only_steps).
    pub(crate) fn initial_states(&self) -> Result<Vec<Valuation>, ModelError> {
        let mut ways = vec![Partial::at(&self.variables.start)];
        for (index, process) in self.processes.iter().enumerate() {
            let failed = |message| ModelError {
                origin: process.origin.clone(),
                message,
            };
            for way in std::mem::take(&mut ways) {
                for (location, assignments) in process.initial.locations() {
                    let state = self
                        .assigned(assignments, &way.state, &[])
                        .map_err(failed)?;
                    ways.push(way.then(ProcessId(index), location, state));
                }
            }
        }
        Ok(ways.into_iter().map(|way| self.finish(way)).collect())
    }

    /// All steps from `state`, if the model [has only steps](Self::has_only_steps).
    pub(crate) fn steps(&self, state: &[Value]) -> Result<Vec<Step>, TooWide> {
        let mut steps = Vec::new();
        for (index, process) in self.processes.iter().enumerate() {
            let location = process.location(state);
            for trigger in location.triggers() {
                if matches!(trigger, Trigger::Takes(id) if self.signature(id).role != Role::INPUT) {
                    continue;
                }
                for values in self.candidates(location, state, trigger)? {
                    self.add_steps(state, ProcessId(index), trigger, &values, &mut steps);
                }
            }
        }
        Ok(steps)
    }

    /// Adds the steps that `process` begins on `trigger` with these `values`.
    fn add_steps(
        &self,
        state: &[Value],
        process: ProcessId,
        trigger: Trigger,
        values: &[Value],
        steps: &mut Vec<Step>,
    ) {
        let mut add = |processes: &[ProcessId], ways: Result<Vec<Partial>, ModelError>| {
            let targets = match ways {
                Ok(ways) => ways.into_iter().map(|way| Ok(self.finish(way))).collect(),
                Err(error) => vec![Err(error)],
            };
            steps.extend(targets.into_iter().map(|target| Step {
                action: trigger.signature().map(|signature| Action {
                    signature,
                    values: values.to_vec(),
                }),
                processes: processes.to_vec(),
                target,
            }));
        };
        let edges_of = |process: ProcessId, trigger| {
            self.taking(
                self.processes[process.0].location(state),
                state,
                trigger,
                values,
            )
        };
        let own = match edges_of(process, trigger) {
            Ok(edges) if edges.is_empty() => return,
            Ok(edges) => edges,
            Err(error) => return add(&[process], Err(error)),
        };
        let begin = || self.follow(&[Partial::at(state)], process, &own, values);
        match trigger {
            Trigger::Gives(signature) if !self.takers(signature).is_empty() => {
                for &taker in self
                    .takers(signature)
                    .iter()
                    .filter(|&&taker| taker != process)
                {
                    let ways =
                        edges_of(taker, Trigger::Takes(signature)).and_then(|theirs| match theirs
                            .is_empty()
                        {
                            true => Ok(Vec::new()),
                            false => self.follow(&begin()?, taker, &theirs, values),
                        });
                    add(&[process, taker], ways);
                }
            }
            _ => add(&[process], begin()),
        }
    }

    /// Each way to go on from one of `ways` by one of the `edges` of `process`.
    fn follow(
        &self,
        ways: &[Partial],
        process: ProcessId,
        edges: &[&Edge],
        values: &[Value],
    ) -> Result<Vec<Partial>, ModelError> {
        let mut further = Vec::new();
        for way in ways {
            for edge in edges {
                for (location, assignments) in edge.target.locations() {
                    let state = self.assigned(assignments, &way.state, values);
                    let state = state.map_err(|failure| edge.error(failure))?;
                    further.push(way.then(process, location, state));
                }
            }
        }
        Ok(further)
    }

    fn finish(&self, mut way: Partial) -> Valuation {
        for (process, location) in way.locations {
            way.state[self.processes[process.0].slot.0] = location.0 as Value;
        }
        way.state
    }

    /// `step` from the state `before`, as people see it.
    pub(crate) fn describe(&self, before: &[Value], step: &Step) -> RunStep {
        let after = step.target.as_deref().unwrap_or(before);
        self.describe_change(
            self.spell(step.action.as_ref()),
            &step.processes,
            before,
            after,
        )
    }

    /// A step on `label` of a model whose processes are not known.
    pub(crate) fn describe_alone(
        &self,
        label: String,
        before: &[Value],
        after: &[Value],
    ) -> RunStep {
        let automaton = [ProcessId(0)];
        self.describe_change(
            label,
            if self.has_processes { &[] } else { &automaton },
            before,
            after,
        )
    }

    /// A step on `label` by `processes`, from the state `before` to the state `after`.
    fn describe_change(
        &self,
        label: String,
        processes: &[ProcessId],
        before: &[Value],
        after: &[Value],
    ) -> RunStep {
        let processes = processes.iter().map(|id| &self.processes[id.0]);
        let variables = self.variables.list.iter();
        let changed = variables.filter(|own| own.values(before) != own.values(after));
        RunStep {
            processes: processes
                .clone()
                .map(|own| own.name.clone())
                .filter(|name| !name.is_empty())
                .collect(),
            locations: processes
                .map(|own| own.location(after).name.clone())
                .collect(),
            changes: changed
                .map(|own| (own.name.clone(), own.observe(after, &self.texts)))
                .collect(),
            ..RunStep::on(label)
        }
    }
}

impl Partial {
    fn at(state: &[Value]) -> Self {
        Self {
            state: state.to_vec(),
            locations: Vec::new(),
        }
    }

    /// This way, once `process` has chosen `location` and its assignments have given `state`.
    fn then(&self, process: ProcessId, location: LocationId, state: Valuation) -> Self {
        let mut locations = self.locations.clone();
        locations.push((process, location));
        Self { state, locations }
    }
}
