//! The rows of a CSV file, each with its place.

use crate::format::state_diagram::markup::unquoted;

/// A row that has text in some cell.
pub(super) struct Row<'a> {
    /// Trimmed.
    pub(super) cells: Vec<String>,
    /// As the file has it.
    pub(super) text: &'a str,
}

impl Row<'_> {
    /// Empty if there is no such column, or if the row ends before it.
    pub(super) fn cell(&self, column: Option<usize>) -> &str {
        let cell = column.and_then(|column| self.cells.get(column));
        cell.map_or("", String::as_str)
    }

    /// How many cells have text.
    pub(super) fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }
}

/// The rows of `text` that are not empty.
pub(super) fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row<'_>> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    let all = std::iter::from_fn(move || {
        let start = reader.position().byte() as usize;
        // Rows of any length are allowed and the text is UTF-8, so there is no error.
        reader.read_record(&mut record).ok().filter(|&more| more)?;
        let end = reader.position().byte() as usize;
        Some(Row {
            cells: record.iter().map(clean).collect(),
            text: text.get(start..end)?.trim_matches(['\r', '\n']),
        })
    });
    all.filter(|row| row.filled() > 0)
}

/// A cell without the space around it. Quotes behind a space, and Excel's `="01"`, hold plain text.
fn clean(cell: &str) -> String {
    let is_blank =
        |character: char| character.is_whitespace() || "\u{200b}\u{feff}".contains(character);
    let trimmed = cell.trim_matches(is_blank);
    let text = match trimmed.strip_prefix('=') {
        Some(quoted) if unquoted(quoted) != quoted => unquoted(quoted),
        _ if cell.starts_with(' ') => unquoted(trimmed),
        _ => trimmed,
    };
    text.replace('\u{a0}', " ")
}
