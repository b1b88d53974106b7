//! Rows of text in columns.

use unicode_width::UnicodeWidthStr;

/// Pads each column to its widest cell, and leaves out those that are empty.
pub(crate) fn align<const COLUMNS: usize>(rows: &[[String; COLUMNS]]) -> Vec<String> {
    let widest = |column: usize| rows.iter().map(|row| row[column].width()).max();
    let widths: [usize; COLUMNS] = std::array::from_fn(|column| widest(column).unwrap_or(0));
    let pad =
        |(cell, width): (&String, usize)| cell.clone() + &" ".repeat(width - cell.width() + 2);
    let line = |row: &[String; COLUMNS]| {
        let cells = row.iter().zip(widths).filter(|&(_, width)| width > 0);
        String::from_iter(cells.map(pad)).trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}
