//! Finds the header of a table, and what its columns hold.

use crate::format::csv::rows::{Row, rows};

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// The header is looked for among this many rows.
const MOST_TITLE_ROWS: usize = 100;

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Column {
    From,
    To,
    Input,
    Output,
    /// A whole label, as on an edge in DOT.
    Label,
    /// One of the three above; the other columns say which.
    Action,
    Guard,
    /// A mark on a row of the initial state.
    Initial,
    Remark,
    Unknown,
}

/// The names of columns, in lower case and without spaces or punctuation.
const NAMES: [(Column, &str); 9] = [
    (
        Column::From,
        "state from source src origin start current present currentstate presentstate fromstate statefrom sourcestate startstate oldstate initialstate prestate",
    ),
    (
        Column::To,
        "next to target dst dest destination end nextstate tostate stateto targetstate deststate destinationstate endstate newstate finalstate poststate successor",
    ),
    (
        Column::Input,
        "input inputs in event events trigger stimulus command request symbol inputsymbol inputevent",
    ),
    (
        Column::Output,
        "output outputs out response reply answer effect outputsymbol outputevent expectedoutput",
    ),
    (Column::Label, "label transition inputoutput eventaction"),
    (Column::Action, "action actions"),
    (
        Column::Guard,
        "guard guards condition conditions guardcondition",
    ),
    (Column::Initial, "initial isinitial"),
    (
        Column::Remark,
        "id no nr number row index comment comments note notes remark remarks description",
    ),
];

impl Column {
    fn named(cell: &str) -> Self {
        let mut name = cell.split('(').next().unwrap_or(cell).to_owned();
        name.retain(char::is_alphanumeric);
        let name = name.to_lowercase();
        let has_name = |(_, names): &(Self, &str)| names.split(' ').any(|known| known == name);
        match NAMES.into_iter().find(has_name) {
            Some((column, _)) => column,
            None if cell == "#" => Self::Remark,
            None => Self::Unknown,
        }
    }

    /// Whether the transitions depend on it.
    pub(super) fn matters(self) -> bool {
        !matches!(self, Self::Remark | Self::Unknown)
    }
}

/// The row that names the columns.
pub(super) struct Header<'a> {
    pub(super) row: Row<'a>,
    pub(super) columns: Vec<Column>,
    pub(super) delimiter: u8,
}

impl<'a> Header<'a> {
    /// The first row of `text` that names two states and what leads from one to the other.
    /// Each usual delimiter is tried, and the one that a first line `sep=` names.
    pub(super) fn find(text: &'a str) -> Option<Self> {
        let declared = text.trim_start_matches('"').strip_prefix("sep=");
        let declared = declared.and_then(|rest| rest.bytes().next());
        let mut delimiters = declared.into_iter().filter(u8::is_ascii).chain(DELIMITERS);
        delimiters.find_map(|delimiter| {
            let mut first_rows = rows(text, delimiter).take(MOST_TITLE_ROWS);
            first_rows.find_map(|row| Self::of(row, delimiter))
        })
    }

    fn of(row: Row<'a>, delimiter: u8) -> Option<Self> {
        let mut columns: Vec<_> = row.cells.iter().map(|cell| Column::named(cell)).collect();
        let has = |column| columns.contains(&column);
        let action = match (has(Column::Input), has(Column::Output)) {
            (true, _) => Column::Output,
            (false, true) => Column::Input,
            (false, false) => Column::Label,
        };
        let has_input = has(Column::Input) || has(Column::Label) || has(Column::Action);
        if !(has(Column::From) && has(Column::To) && has_input) {
            return None;
        }
        // Beside the inputs, a `transition` or a `label` only names the row.
        let has_own_input = has(Column::Input) || has(Column::Action);
        for column in &mut columns {
            match *column {
                Column::Action => *column = action,
                Column::Label if has_own_input => *column = Column::Unknown,
                _ => {}
            }
        }
        Some(Self {
            row,
            columns,
            delimiter,
        })
    }

    /// The place of the first column of this kind.
    pub(super) fn place(&self, wanted: Column) -> Option<usize> {
        self.columns.iter().position(|&column| column == wanted)
    }
}

/// Whether `text` is a table of transitions.
pub(crate) fn has_header(text: &str) -> bool {
    Header::find(text).is_some()
}

#[cfg(test)]
mod tests {
    use super::Column::{From, Input, Label, Output, To};
    use super::*;

    #[test]
    fn an_action_is_what_the_other_columns_lack() {
        let columns = |text| Header::find(text).map(|header| header.columns);
        assert_eq!(
            columns("From;Event;Action;To"),
            Some(vec![From, Input, Output, To])
        );
        assert_eq!(
            columns("state,action,reply,next"),
            Some(vec![From, Input, Output, To])
        );
        assert_eq!(columns("src\taction\tdst"), Some(vec![From, Label, To]));
        assert_eq!(columns("rule,state,verdict"), None);
    }
}
