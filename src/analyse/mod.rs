//! Questions that are built on `check`.

pub(crate) mod dead_end;
pub(crate) mod diff;
pub(crate) mod faults;
pub(crate) mod finding;
pub(crate) mod joined;
pub(crate) mod lint;
pub(crate) mod mistakes;
pub(crate) mod pattern_typos;
pub(crate) mod premises;
pub(crate) mod reach;
pub(crate) mod typos;
pub(crate) mod vacuity;
