//! Tells the files that aiabmc wrote from a user's, by how they begin. Version 0.1.0 left no other mark.

use std::fs;
use std::io::Read;
use std::path::Path;

use crate::format::csv::header::has_header;
use crate::format::ltl;

/// How much of a file is looked at.
const BEGINNING: u64 = 1 << 16;

fn beginning(path: &Path) -> String {
    let mut bytes = Vec::new();
    if path.is_file() {
        // A file that cannot be read is not ours.
        let _ = fs::File::open(path).and_then(|file| file.take(BEGINNING).read_to_end(&mut bytes));
    }
    String::from_utf8_lossy(&bytes).replace("\r\n", "\n")
}

/// The number in a name like `test-007.yaml`.
fn test_number(name: &str) -> Option<u64> {
    let digits = name.strip_prefix("test-")?.strip_suffix(".yaml")?;
    digits.parse().ok().filter(|_| digits.len() >= 3)
}

/// Whether `path` is what `--witness` or `gen` writes under its name.
pub(super) fn is_ours(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if name.ends_with(".svg") {
        let text = beginning(path);
        let first_line = text.lines().next().unwrap_or("");
        return first_line.starts_with("<svg xmlns=")
            && first_line.contains("role=\"img\" font-family=\"'DejaVu");
    }
    let title = match (&*name, test_number(&name)) {
        ("singular.yaml", _) => "test for ".to_owned(),
        ("tester.yaml", _) => "tester of test for ".to_owned(),
        (_, Some(number)) => format!("test {number}\n"),
        _ => return false,
    };
    let text = beginning(path);
    let Some(value) = text.strip_prefix("name: ") else {
        return false;
    };
    let value = value.trim_start_matches(['"', '\'', '|', '-', '\n', ' ']);
    value.starts_with(&title) && value.contains("\ndescription: ")
}

/// Whether some reader might take `path` for a model.
pub(super) fn may_be_model(path: &Path) -> bool {
    let text = beginning(path);
    let is_document = text.contains("<testsuite") || text.starts_with("<!DOCTYPE html>");
    let words = [
        "initial",
        "states",
        "rules",
        "digraph",
        "des (",
        "des(",
        "bugPattern",
        "stateDiagram",
        "@startuml",
        "\"switches\"",
        "\0",
    ];
    let has_word = words.iter().any(|word| text.contains(word));
    !is_document && (has_word || has_header(&text) || ltl::starts(&text))
}
