//! Labels that look like a parametric message, and that a pattern does not take for it.

use crate::format::parse::source::shown;
use crate::format::smbugfinder::pattern_language::PatternLanguage;
use crate::format::smbugfinder::symbols::MessageUse;
use crate::model::alphabet::LabelName;
use crate::model::mistake::Mistake;
use crate::model::parsed::ParsedModel;

/// Notes in `pattern` the `labels` of the run that the message of `used` may be meant to take.
pub(super) fn note(
    pattern: &mut ParsedModel,
    used: &MessageUse,
    labels: &[LabelName],
    language: &PatternLanguage<'_>,
) {
    let Some(declared) = language.messages.get(used.message.as_str()) else {
        return;
    };
    let file = language.file;
    let [message, field] = [used.message.as_str(), declared.field].map(shown);
    let suffix = format!("_{}", used.message);
    let mut undeclared = Vec::new();
    for label in labels {
        if used.direction == Some(label.direction.opposite()) {
            continue;
        }
        if label.text == used.message {
            let label = shown(&label.spell());
            pattern.metadata.mistakes.push(Mistake(format!(
                "{file} gives {message} parameters, so the pattern misses {label}, which has none; use a language without that message"
            )));
        } else if label.text.ends_with(&suffix) && !language.arguments.contains_key(&label.text) {
            undeclared.push(shown(&label.spell()));
        }
    }
    // Only a warning: a value may be left out on purpose, and a label may belong to another message.
    if !undeclared.is_empty() {
        let undeclared = undeclared.join(", ");
        pattern.warnings.push(format!(
            "{file}: {message} does not take {undeclared}; if it should, add the values to {field}"
        ));
    }
}

/// The mistake of a rule in another format that names a parametric message, since there it is one label.
pub(super) fn unexpanded_message(
    rule: &ParsedModel,
    language: &PatternLanguage<'_>,
) -> Option<Mistake> {
    let mut names = rule.labels().iter().map(|label| label.name.as_str());
    let message = names.find(|name| language.messages.contains_key(name))?;
    let (file, message) = (language.file, shown(message));
    Some(Mistake(format!(
        "{file} gives {message} parameters, but here it is one label; name each of its labels"
    )))
}
