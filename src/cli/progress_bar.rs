//! Shows a job's progress on standard error.

use std::sync::Mutex;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::command::job::Progress;

/// A callback that draws a bar while there is progress, and takes it away at the end.
pub(super) fn drawing() -> impl Fn(Progress) + Send + Sync {
    // Once the work is finished, an engine that is still winding down must not bring the bar back.
    let state = Mutex::new((None::<ProgressBar>, false));
    move |progress| {
        let Ok(mut state) = state.lock() else { return };
        let (bar, is_finished) = &mut *state;
        let (message, position, length) = match progress {
            _ if *is_finished => return,
            Progress::Check {
                cleared: 0,
                states: Some(states),
                depth: None,
            } => ("states stored:".into(), states, None),
            Progress::Check {
                cleared,
                depth,
                states: Some(states),
            } => (
                format!("states stored: {states}, no counterexample up to depth"),
                cleared,
                depth,
            ),
            Progress::Check { cleared, depth, .. } => {
                ("no counterexample up to depth".into(), cleared, depth)
            }
            Progress::Test { steps, total } => ("step".into(), steps, Some(total)),
            Progress::Suite { tests, total } => ("test".into(), tests, Some(total)),
            Progress::Learn {
                spent,
                budget,
                states,
                broken_rules,
            } => (
                format!("states: {states}, broken rules: {broken_rules}, spent"),
                spent,
                Some(budget),
            ),
            Progress::Finished => {
                *is_finished = true;
                return bar.iter().for_each(ProgressBar::finish_and_clear);
            }
        };
        let bar = bar.get_or_insert_with(|| new_bar(length));
        if bar.message() != message {
            bar.set_message(message);
        }
        bar.set_position(position as u64);
    }
}

/// A bar up to `length`, or a spinner.
fn new_bar(length: Option<usize>) -> ProgressBar {
    let (bar, template) = match length {
        Some(length) => (
            ProgressBar::new(length as u64),
            "{bar:30} {msg} {pos}/{len}, {elapsed}",
        ),
        None => (ProgressBar::no_length(), "{spinner} {msg} {pos}, {elapsed}"),
    };
    bar.set_style(
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()),
    );
    bar.enable_steady_tick(Duration::from_millis(120));
    bar
}
