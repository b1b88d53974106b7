//! Lines for a terminal. A control character in a user's text is shown, never obeyed.

use std::fmt;

use console::Style;

/// Text for people. It displays without colour.
#[derive(Clone, Debug, Default)]
pub struct Text {
    /// Each line: the verdict that it starts with, which may be empty, and the rest.
    lines: Vec<(&'static str, String)>,
}

impl Text {
    /// Text that starts with a verdict.
    pub(crate) fn of_verdict(word: &'static str, rest: impl AsRef<str>) -> Self {
        let mut text = Self::default();
        text.verdict(word, rest);
        text
    }

    pub(crate) fn line(&mut self, line: impl AsRef<str>) {
        self.verdict("", line);
    }

    pub(crate) fn lines<T: AsRef<str>>(&mut self, lines: impl IntoIterator<Item = T>) {
        lines.into_iter().for_each(|line| self.line(line));
    }

    /// Adds a line that starts with a verdict.
    pub(crate) fn verdict(&mut self, word: &'static str, rest: impl AsRef<str>) {
        self.lines.push((word, visible(rest.as_ref())));
    }

    /// Adds a verdict with a `message`, of which the lines after the first quote a system.
    pub(crate) fn verdict_with_quote(&mut self, word: &'static str, message: &str) {
        let mut lines = message.lines();
        self.verdict(word, lines.next().unwrap_or(""));
        self.lines(lines.map(|line| format!("  | {line}")));
    }

    /// The text with each verdict in its colour, for a terminal.
    pub fn coloured(&self) -> String {
        let mut coloured = String::new();
        for (word, rest) in &self.lines {
            if !word.is_empty() {
                coloured += &style_of(word).apply_to(word).to_string();
            }
            coloured.extend([rest, "\n"]);
        }
        coloured
    }
}

impl fmt::Display for Text {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lines
            .iter()
            .try_for_each(|(word, rest)| writeln!(formatter, "{word}{rest}"))
    }
}

fn style_of(verdict: &str) -> Style {
    let style = Style::new().bold().force_styling(true);
    match verdict {
        "refines" | "valid" | "pass" | "consistent" | "equivalent" => style.green(),
        "violation" | "rejected" | "fail" | "clash" | "different" => style.red(),
        _ => style.yellow(),
    }
}

/// `line` with its control characters escaped, so that it is safe to print.
pub(crate) fn visible(line: &str) -> String {
    let mut shown = String::with_capacity(line.len());
    for character in line.chars() {
        if character.is_control() {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_verdict_has_colour() {
        let text = Text::of_verdict("pass", ": \x1b[31mred");
        assert_eq!(text.to_string(), "pass: \\u{1b}[31mred\n");
        assert_eq!(
            text.coloured(),
            "\x1b[32m\x1b[1mpass\x1b[0m: \\u{1b}[31mred\n"
        );
    }
}
