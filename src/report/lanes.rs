//! The measures and the lanes that all sequence diagrams have.

use crate::format::picture::svg::{Canvas, Tone, text_width};

pub(super) const ROW_HEIGHT: f64 = 32.0;
pub(super) const MARGIN: f64 = 14.0;
pub(super) const HEAD_HEIGHT: f64 = 28.0;

/// The width of the box that holds a lane's `name`.
pub(super) fn head_width(name: &str) -> f64 {
    text_width(name) + 20.0
}

/// Draws `name` in a box at `x`, and a line from there down to `bottom`.
pub(super) fn draw_lane(canvas: &mut Canvas, name: &str, x: f64, bottom: f64) {
    let line = format!("M{x:.1} {}V{bottom}", MARGIN + HEAD_HEIGHT);
    let middle = (x, MARGIN + HEAD_HEIGHT / 2.0);
    canvas.stroke(&line, Tone::Faint, true);
    canvas.rounded_box(middle, (head_width(name), HEAD_HEIGHT), 4.0, Tone::Plain);
    canvas.text(middle, "middle", Tone::Plain, name);
}
