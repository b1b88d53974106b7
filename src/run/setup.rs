//! How a system is reached and tested.

use std::cell::Cell;
use std::ffi::OsString;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::run::wire::Wire;

pub(crate) struct Setup {
    pub(crate) address: Address,
    pub(crate) wire: Wire,
    pub(crate) quiet: Duration,
    /// How long a system may take to listen, or to say its first word.
    pub(crate) start: Duration,
    /// Set once a start was silent for all that time. Later ones are not waited out for a pass.
    pub(crate) starts_silent: Cell<bool>,
    /// Whether silence, like `delta`, means that nothing comes before the next input.
    pub(crate) turn_based: bool,
    pub(crate) steps: usize,
    /// Whether the specification is a test, which gets one start of the system however it looks.
    pub(crate) once: bool,
    pub(crate) seed: u64,
    pub(crate) interrupted: Arc<AtomicBool>,
}

pub(crate) enum Address {
    Command(OsString, Vec<OsString>),
    Tcp(String),
}

impl Address {
    /// A new connection need not find a server in its initial state.
    pub(super) fn can_restart(&self) -> bool {
        matches!(self, Self::Command(..))
    }
}
