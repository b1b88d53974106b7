//! The traces of a search, which share their prefixes.

use crate::model::alphabet::Event;

/// A trace of one [`TraceTree`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TraceId(u32);

impl TraceId {
    pub(crate) const EMPTY: Self = Self(u32::MAX);
}

/// Each trace as a shorter one and a last step.
pub(crate) struct TraceTree<Step = Event>(Vec<(TraceId, Step)>);

impl<Step> Default for TraceTree<Step> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<Step: Copy> TraceTree<Step> {
    pub(crate) fn extend(&mut self, prefix: TraceId, last: Step) -> TraceId {
        self.0.push((prefix, last));
        TraceId(self.0.len() as u32 - 1)
    }

    pub(crate) fn trace(&self, mut rest: TraceId) -> Vec<Step> {
        let mut trace = Vec::new();
        while let Some(&(prefix, last)) = self.0.get(rest.0 as usize) {
            trace.push(last);
            rest = prefix;
        }
        trace.reverse();
        trace
    }
}
