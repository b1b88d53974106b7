//! The few SVG elements that pictures need. All text is monospace, so its width is known.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

pub(crate) const LINE_HEIGHT: f64 = 16.0;
/// A little more than common monospace fonts take at 13 pixels.
const CHARACTER_WIDTH: f64 = 7.9;

pub(crate) type Point = (f64, f64);

/// A colour, and the one that takes its place in dark mode.
struct Colour {
    light: &'static str,
    dark: &'static str,
}

const fn colour(light: &'static str, dark: &'static str) -> Colour {
    Colour { light, dark }
}

/// By tone.
const INKS: [Colour; 4] = [
    colour("#6b7280", "#a8b0bd"),
    colour("#1f2937", "#e5e7eb"),
    colour("#1d4ed8", "#93b8ff"),
    colour("#c81e1e", "#ff8f8f"),
];
/// By tone. The first is also the background.
const FILLS: [Colour; 4] = [
    colour("#ffffff", "#15191f"),
    colour("#f3f4f6", "#252b35"),
    colour("#dbeafe", "#172b4d"),
    colour("#fee2e2", "#4a1c1f"),
];

/// The style sheet for dark mode. The light colours stay in attributes, for viewers without CSS.
fn dark_style() -> String {
    let mut rules = String::new();
    for Colour { light, dark } in INKS.iter().chain(&FILLS) {
        let _ = write!(rules, "[fill=\"{light}\"]{{fill:{dark}}}");
    }
    for Colour { light, dark } in &INKS {
        let _ = write!(rules, "[stroke=\"{light}\"]{{stroke:{dark}}}");
    }
    format!("<style>@media (prefers-color-scheme:dark){{{rules}}}</style>")
}

/// How much attention something should draw.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Tone {
    Faint,
    #[default]
    Plain,
    OnPath,
    Broken,
}

impl Tone {
    pub(super) fn on_path_if(is_on_path: bool) -> Self {
        if is_on_path {
            Self::OnPath
        } else {
            Self::Plain
        }
    }
    fn ink(self) -> &'static str {
        INKS[self as usize].light
    }

    fn fill(self) -> &'static str {
        FILLS[self as usize].light
    }

    /// The attributes of a line.
    fn stroke(self) -> String {
        let width = if self >= Self::OnPath { 2.2 } else { 1.1 };
        format!("stroke=\"{}\" stroke-width=\"{width}\"", self.ink())
    }
}

/// `text` for XML or HTML, in an element or an attribute. What XML forbids is shown as an escape.
pub(crate) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\n' | '\t' => escaped.push(character),
            _ if character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}') => {
                escaped.extend(character.escape_unicode())
            }
            _ => escaped.push(character),
        }
    }
    escaped
}

pub(crate) fn text_width(text: &str) -> f64 {
    CHARACTER_WIDTH * (text.width() + 5 * text.matches(char::is_control).count()) as f64
}

#[derive(Default)]
pub(crate) struct Canvas {
    elements: String,
    /// The middle of the topmost text about something broken.
    focus: Option<(f64, f64)>,
}

/// Holds the focus of a picture, in its root element.
const FOCUS: &str = " data-focus=\"";

/// The point of `svg` that should be in view first, if it shows something broken.
pub(crate) fn focus_of(svg: &str) -> Option<(&str, &str)> {
    let (_, rest) = svg.lines().next()?.split_once(FOCUS)?;
    rest.split('"').next()?.split_once(' ')
}

impl Canvas {
    /// One line whose middle is at height `y`; `anchor` is `start`, `middle` or `end`.
    pub(crate) fn text(&mut self, (x, y): Point, anchor: &str, tone: Tone, text: &str) {
        if tone == Tone::Broken && self.focus.is_none_or(|(_, topmost)| y < topmost) {
            let shift = match anchor {
                "start" => 0.5,
                "end" => -0.5,
                _ => 0.0,
            };
            self.focus = Some((x + shift * text_width(text), y));
        }
        let is_bold = tone >= Tone::OnPath;
        let weight = if is_bold { " font-weight=\"bold\"" } else { "" };
        let (ink, baseline) = (tone.ink(), y + 4.5);
        let _ = writeln!(
            self.elements,
            "<text x=\"{x:.1}\" y=\"{baseline:.1}\" text-anchor=\"{anchor}\" fill=\"{ink}\"{weight}>{}</text>",
            escape(text)
        );
    }

    /// A box around `(x, y)`.
    pub(crate) fn rounded_box(&mut self, (x, y): Point, size: (f64, f64), radius: f64, tone: Tone) {
        let ((width, height), fill, stroke) = (size, tone.fill(), tone.stroke());
        let (left, top) = (x - width / 2.0, y - height / 2.0);
        let _ = writeln!(
            self.elements,
            "<rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" rx=\"{radius}\" fill=\"{fill}\" {stroke}/>"
        );
    }

    /// A line along the SVG path `route`.
    pub(crate) fn stroke(&mut self, route: &str, tone: Tone, dashed: bool) {
        let mut stroke = tone.stroke();
        if dashed {
            stroke += " stroke-dasharray=\"4 4\"";
        }
        let _ = writeln!(
            self.elements,
            "<path d=\"{route}\" fill=\"none\" {stroke}/>"
        );
    }

    /// An arrowhead with its tip at `(x, y)`, pointing along the unit vector `(right, down)`.
    pub(crate) fn arrowhead(&mut self, (x, y): Point, (right, down): (f64, f64), tone: Tone) {
        let corner = |side: f64| {
            let corner_x = x - 9.0 * right + side * down;
            let corner_y = y - 9.0 * down + side * right;
            format!("{corner_x:.1} {corner_y:.1}")
        };
        let route = format!("M{x:.1} {y:.1}L{}L{}Z", corner(4.0), corner(-4.0));
        let ink = tone.ink();
        let _ = writeln!(self.elements, "<path d=\"{route}\" fill=\"{ink}\"/>");
    }

    pub(crate) fn finish(self, title: &str, (width, height): (f64, f64)) -> String {
        let (width, height) = (width.ceil(), height.ceil());
        let focus = self
            .focus
            .map_or(String::new(), |(x, y)| format!("{FOCUS}{x:.0} {y:.0}\""));
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" role=\"img\" \
             font-family=\"'DejaVu Sans Mono',Menlo,Consolas,monospace\" font-size=\"13\"{focus}>\n<title>{}</title>\n{}\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"{}\"/>\n{}</svg>\n",
            escape(title),
            dark_style(),
            Tone::Faint.fill(),
            self.elements
        )
    }
}
