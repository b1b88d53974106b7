//! The states of an expansion in which the model has made an error, or can make one unseen.

use foldhash::HashMap;

use crate::lattice::State;
use crate::model::Model;
use crate::model::model_error::ModelError;

impl Model {
    /// The states that stand for errors, and those whose internal steps lead to one.
    pub(crate) fn failing_states(&self) -> HashMap<State, ModelError> {
        let mut failing: HashMap<_, _> = self
            .error_states
            .iter()
            .map(|own| (own.state, own.error.clone()))
            .collect();
        if failing.is_empty() {
            return failing;
        }
        // Each component comes after those that it reaches.
        for members in self.internal_steps.components(self.state_count()).iter() {
            let members = members.iter().copied().map(State::new);
            let mut reached = members
                .clone()
                .flat_map(|member| self.internal_steps.from(member));
            if let Some(error) = reached.find_map(|next| failing.get(next)).cloned() {
                failing.extend(members.map(|member| (member, error.clone())));
            }
        }
        failing
    }
}
