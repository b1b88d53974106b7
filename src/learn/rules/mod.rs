//! The rules during learning: monitored on each run, and model checked on each hypothesis.

pub(crate) mod confirm_and_shrink;
pub(crate) mod model_check;
pub(crate) mod monitor;
pub(crate) mod violations;
