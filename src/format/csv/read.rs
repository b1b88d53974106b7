//! A table with a row for each transition, as a diagram.

use foldhash::HashSet;

use crate::error::Result;
use crate::format::csv::header::{Column, Header};
use crate::format::csv::rows::{Row, rows};
use crate::format::graph::label::LabelText;
use crate::format::graph::transition_list::{PSEUDOSTATE, TransitionList};
use crate::format::parse::options::ReadOptions;
use crate::format::parse::source::{Source, shown};
use crate::format::state_diagram::unsupported_features::Unsupported;
use crate::model::alphabet::Direction;

const COLUMNS: &str = "give each transition a row, under a header like `state,input,output,next`; a matrix of states and inputs is not read";
/// What people write for "nothing".
const BLANKS: [&str; 6] = ["-", "--", "–", "—", "n/a", "none"];
/// What people write for "in any state".
const EVERY_STATE: [&str; 6] = ["any", "all", "any state", "all states", "(any)", "<any>"];

pub(crate) fn read(source: &Source, options: &ReadOptions) -> Result<TransitionList> {
    let header = Header::find(&source.text).ok_or_else(|| {
        let message = "this table has no header that names the columns of the state, the input and the next state";
        source.error(0, message, COLUMNS)
    })?;
    let mut table = Table {
        source,
        header: &header,
        list: TransitionList::new("#"),
    };
    table.check_header()?;
    let rows = table.body()?;
    let is_plain = table.has_labels_apart(&rows);
    for row in &rows {
        table.check_cells(row)?;
        table.add(row, is_plain)?;
    }
    table.warn_of_unread_columns(&rows);
    table.warn_of_blanks(&rows, options);
    table.finish(options)
}

struct Table<'a> {
    source: &'a Source,
    header: &'a Header<'a>,
    list: TransitionList,
}

impl<'a> Table<'a> {
    fn cell<'r>(&self, row: &'r Row<'_>, column: Column) -> &'r str {
        row.cell(self.header.place(column))
    }

    fn refuse<T>(&self, row: &Row<'_>, message: impl Into<String>, help: &str) -> Result<T> {
        Err(self.source.error_on(row.text, message, help))
    }

    fn warn(&mut self, row: &Row<'_>, message: &str) {
        let offset = self.source.offset_of(row.text);
        let warning = self.source.warning(offset, message);
        self.list.warnings.push(warning);
    }

    /// Refuses two columns for one thing.
    fn check_header(&self) -> Result<()> {
        let Header { row, columns, .. } = self.header;
        for (place, &column) in columns.iter().enumerate() {
            let first = self.header.place(column);
            if column.matters() && first != Some(place) {
                let [one, other] = [first, Some(place)].map(|place| shown(row.cell(place)));
                let message = format!("the columns {one} and {other} may hold the same thing");
                let help = "rename the one that is not meant, for instance to `note`";
                return self.refuse(row, message, help);
            }
        }
        Ok(())
    }

    /// The rows below the header, without comments and repetitions of the header.
    fn body(&mut self) -> Result<Vec<Row<'a>>> {
        let source = self.source;
        let mut all: Vec<_> = rows(&source.text, self.header.delimiter).collect();
        // A state may be called `#1`.
        let target = |row| self.cell(row, Column::To).to_owned();
        let targets: HashSet<_> = all.iter().map(target).collect();
        let is_numbered = !self.header.columns[0].matters();
        let is_comment = |row: &Row<'_>| {
            let is_data = targets.contains(&row.cells[0]) || is_numbered && row.filled() > 2;
            row.cells[0].starts_with('#') && !is_data || row.text.starts_with("```")
        };
        for row in all.iter().filter(|row| is_comment(row)) {
            let comment = row.text.trim_start().trim_start_matches('#');
            let comment = comment.trim_end_matches(char::from(self.header.delimiter));
            self.list
                .read_comment(source, comment, source.offset_of(row.text))?;
        }
        // Markdown rules off the header with a row of dashes.
        let is_dashes = |cell: &String| cell.trim_matches(['-', ':']).is_empty();
        let is_rule = |row: &Row<'_>| row.text.contains("---") && row.cells.iter().all(is_dashes);
        all.retain(|row| !is_comment(row) && !is_rule(row) && row.cells != self.header.row.cells);
        let start = source.offset_of(self.header.row.text);
        let body = all.split_off(all.partition_point(|row| source.offset_of(row.text) < start));
        let looks_like_data =
            |row: &&Row<'_>| row.filled() > 2 && targets.contains(self.cell(row, Column::From));
        if let Some(row) = all.iter().find(looks_like_data) {
            let message = "this row looks like a transition, but stands above the header";
            return self.refuse(row, message, "move the header to the top");
        }
        Ok(body)
    }

    /// Whether outputs have rows of their own, as in an interface automaton.
    fn has_labels_apart(&self, rows: &[Row<'_>]) -> bool {
        let has = |row, column| !self.cell(row, column).is_empty();
        let has_both = |row| has(row, Column::Input) && has(row, Column::Output);
        let has_output = rows.iter().any(|row| has(row, Column::Output));
        self.header.place(Column::Input).is_some() && has_output && !rows.iter().any(has_both)
    }

    /// Refuses a row that does not fit the header.
    fn check_cells(&self, row: &Row<'_>) -> Result<()> {
        let columns = &self.header.columns;
        let delimiter = char::from(self.header.delimiter);
        let holds_rows = |cell: &String| {
            let mut later_lines = cell.lines().skip(1);
            later_lines.any(|line| line.matches(delimiter).count() >= 2)
        };
        if row.cells.iter().any(holds_rows)
            || row.text.starts_with('"') && row.text.matches('"').count() == 1
        {
            let message = "a quote in this row is not closed, so that a cell holds the next rows";
            let help = "close it, and double each quote within a cell";
            return self.refuse(row, message, help);
        }
        let (expected, found) = (columns.len(), row.cells.len());
        let has_surplus = row.cells.iter().skip(expected).any(|cell| !cell.is_empty());
        let is_short = columns.iter().skip(found).any(|column| column.matters());
        if has_surplus || is_short {
            let message = format!("the header has {expected} cells, but this row has {found}");
            let help = format!(
                "give it one for each column, and put a cell with `{}` in double quotes",
                delimiter.escape_default()
            );
            return self.refuse(row, message, &help);
        }
        for ((cell, &column), name) in row.cells.iter().zip(columns).zip(&self.header.row.cells) {
            let problem = match column {
                _ if !column.matters() => continue,
                _ if cell.contains('\n') => "has several lines",
                Column::From | Column::To if cell.is_empty() => "is empty",
                Column::From | Column::To | Column::Input if cell == "*" => {
                    "is a wildcard, which is not supported"
                }
                Column::To if BLANKS[..5].contains(&cell.as_str()) => "names no state",
                _ => continue,
            };
            let message = format!("the cell under {} {problem}", shown(name));
            return self.refuse(row, message, "write out each transition in a row of its own; a merged cell is saved only in its first row");
        }
        Ok(())
    }

    /// Adds the transition of `row`, or the initial state that it marks.
    fn add(&mut self, row: &Row<'_>, is_plain: bool) -> Result<()> {
        let offset = self.source.offset_of(row.text);
        let written = self.cell(row, Column::From);
        let behind_arrow = written.strip_prefix("->").or(written.strip_prefix('→'));
        let from = behind_arrow.map_or(written, str::trim);
        let to = self.cell(row, Column::To);
        let Some(label) = self.label(row, is_plain)? else {
            if from != PSEUDOSTATE {
                let help = "give it one, or the label `tau` for an internal step";
                return self.refuse(row, "this row has no input", help);
            }
            let initial = self.list.state(to, offset);
            self.list.add_initial(initial);
            return Ok(());
        };
        let starts =
            behind_arrow.is_some() || from == PSEUDOSTATE || self.is_marked_initial(row)?;
        // Where an arrow ends, `[*]` is not the start.
        let to = if to == PSEUDOSTATE { "[final]" } else { to };
        let [from, to] = [from, to].map(|state| self.list.state(state, offset));
        self.list.add_transition(from, to, label, offset);
        if starts {
            self.list.add_initial(from);
        }
        Ok(())
    }

    fn is_marked_initial(&self, row: &Row<'_>) -> Result<bool> {
        let mark = self.cell(row, Column::Initial);
        match mark.to_lowercase().as_str() {
            "" | "0" | "no" | "n" | "false" | "-" => Ok(false),
            "1" | "yes" | "y" | "true" | "x" | "*" => Ok(true),
            _ => self.refuse(
                row,
                format!("{} is neither yes nor no", shown(mark)),
                "write `yes` in a row of the initial state",
            ),
        }
    }

    /// The label of `row`; none if its cells are empty.
    fn label(&self, row: &Row<'_>, is_plain: bool) -> Result<Option<LabelText>> {
        let place = |column| self.header.place(column);
        let input = row.cell(place(Column::Input).or(place(Column::Label)));
        let [output, guard] = [Column::Output, Column::Guard].map(|column| self.cell(row, column));
        let has_guard = !guard.is_empty() && !BLANKS.contains(&guard);
        if has_guard || input.starts_with('[') || input.contains(" [") {
            return Err(Unsupported::Guard.at(self.source, self.source.offset_of(row.text)));
        }
        let marked = |direction: Direction, name: &str| match Direction::split_mark(name) {
            Some((own, _)) if own == direction => name.to_owned(),
            _ if matches!(name, "tau" | "delta") => name.to_owned(),
            _ => format!("{}{name}", direction.mark()),
        };
        Ok(Some(match (input, output) {
            ("", "") => return Ok(None),
            _ if place(Column::Output).is_none() => LabelText::plain(input),
            ("", _) if is_plain => LabelText::plain(marked(Direction::Output, output)),
            _ if is_plain => LabelText::plain(marked(Direction::Input, input)),
            _ => LabelText::exchange(input, output),
        }))
    }

    /// Warns of columns with text whose meaning is not known. Spreadsheets number rows in a first one.
    fn warn_of_unread_columns(&mut self, rows: &[Row<'_>]) {
        let Header { row, columns, .. } = self.header;
        for (place, name) in row.cells.iter().enumerate() {
            let is_index = place == 0 && name.is_empty();
            let has_text = || rows.iter().any(|row| !row.cell(Some(place)).is_empty());
            if columns[place] == Column::Unknown && !is_index && has_text() {
                let message = format!("column {}, {}, is not read", place + 1, shown(name));
                self.warn(row, &message);
            }
        }
    }

    /// Warns of an output that looks as if it meant none.
    fn warn_of_blanks(&mut self, rows: &[Row<'_>], options: &ReadOptions) {
        let found = rows.iter().find(|row| {
            let output = self.cell(row, Column::Output);
            BLANKS.contains(&output.to_lowercase().as_str())
                && !options.outputs.split(output).is_empty()
        });
        if let Some(row) = found {
            let output = self.cell(row, Column::Output);
            let message = format!(
                "`{output}` is read as an output of that name; if it means none, give --empty-output '{output}'"
            );
            self.warn(row, &message);
        }
    }

    /// The diagram. Unless the table or the user says otherwise, it starts in the first row.
    fn finish(mut self, options: &ReadOptions) -> Result<TransitionList> {
        let Some(first) = self.list.transitions.first().map(|edge| edge.from) else {
            return self.refuse(&self.header.row, "this table has no transitions", COLUMNS);
        };
        if self.list.initials.is_empty() && options.initial.is_none() {
            self.list.initials.push(first);
            self.list.warnings.push(format!(
                "{}: starts in {}, the state of its first row; --initial STATE names another",
                self.source.name,
                shown(&self.list.states[first].name)
            ));
        }
        self.check_sources(options)?;
        Ok(self.list)
    }

    /// Looks at the rows whose state nothing leads to. Some are meant for several states at once.
    fn check_sources(&mut self, options: &ReadOptions) -> Result<()> {
        let (states, transitions) = (&self.list.states, &self.list.transitions);
        let initials = self.list.initials.iter().copied();
        let targets = transitions.iter().map(|edge| edge.to).chain(initials);
        let mut entered: HashSet<_> = targets.map(|state| states[state].name.as_str()).collect();
        entered.extend(options.initial.as_deref());
        let mut warning = None;
        for transition in transitions {
            let name = states[transition.from].name.as_str();
            if entered.contains(name) {
                continue;
            }
            let mut parts = name.split([',', ';', '|', '/']);
            let is_list = parts.all(|part| entered.contains(part.trim()));
            if is_list || EVERY_STATE.contains(&name.to_lowercase().as_str()) {
                let message = shown(name) + " stands for several states, which is not supported";
                let help = "write a row for each state";
                return Err(self.source.error(transition.offset, message, help));
            }
            let name = shown(name);
            let message = format!("no row leads to {name}, so this row is never taken");
            warning.get_or_insert_with(|| self.source.warning(transition.offset, &message));
        }
        self.list.warnings.extend(warning);
        Ok(())
    }
}
