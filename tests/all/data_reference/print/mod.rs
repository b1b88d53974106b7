//! A problem as text.

mod expressions;
pub mod files;
mod formulas;
mod transitions;

/// The items, with `separator` between them.
pub fn joined(items: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    let texts: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    texts.join(separator)
}
