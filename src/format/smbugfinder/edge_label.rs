//! The whole label of a pattern's edge: `symbols[updates] where guard`.

use std::collections::{BTreeMap, BTreeSet};

use crate::format::parse::source::shown;
use crate::format::smbugfinder::guard::{Bindings, Guard, Valuation};
use crate::format::smbugfinder::pattern_language::{PatternLanguage, Value};
use crate::format::smbugfinder::symbols::Symbols;
use crate::format::smbugfinder::tokens::Tokens;
use crate::logic::syntax::scope::SyntaxError;

pub(super) const HELP: &str =
    "an edge of a pattern is labelled like `I_x`, `{O_a, O_b}`, `F_regex` or `other - {I_x}`";
const UPDATE_HELP: &str =
    "updates come once, after all symbols, like `I_MESSAGE[x:=field; y:=field] where x != z`";
const ASSIGN: &str = ":=";
const WHERE: &str = " where ";

/// Whether `label` has an update or a guard.
pub(super) fn has_registers(label: &str) -> bool {
    label.contains(ASSIGN) || label.contains(WHERE)
}

/// `register:=field`.
struct Update<'a> {
    register: &'a str,
    field: &'a str,
}

/// What an edge takes, and what it does with the registers.
pub(super) struct EdgeLabel<'a> {
    pub(super) symbols: Symbols,
    updates: Vec<Update<'a>>,
    guard: Guard<'a>,
    /// If it reads a field: the value in each label that it takes, by the label's name.
    values: Option<BTreeMap<String, Value<'a>>>,
}

impl<'a> EdgeLabel<'a> {
    /// Parses `text`, whose messages, fields and functions are those of `language`.
    pub(super) fn parse(
        text: &'a str,
        language: &'a PatternLanguage<'a>,
    ) -> Result<Self, SyntaxError> {
        let (head, guard) = match text.split_once(WHERE) {
            Some((head, guard)) => (head, Guard::parse(guard, language)?),
            None => (text, Guard::default()),
        };
        let (symbols, updates) = match head.rsplit_once('[') {
            Some((symbols, updates)) if updates.contains(ASSIGN) => {
                (symbols, parse_updates(updates, language)?)
            }
            _ => (head, Vec::new()),
        };
        if symbols.contains(ASSIGN) {
            return Err(SyntaxError::new("this update is misplaced", UPDATE_HELP));
        }
        let symbols = Symbols::parse(symbols).map_err(|message| SyntaxError::new(message, HELP))?;
        let symbols = symbols.expanded(language)?;

        let assigned = updates.iter().map(|update| update.field);
        let fields: BTreeSet<_> = assigned.chain(guard.fields()).collect();
        let mut values = None;
        // A label has one field, so a second one is an error.
        for field in fields {
            values = Some(values_of(field, &symbols, language)?);
        }
        Ok(Self {
            symbols,
            updates,
            guard,
            values,
        })
    }

    /// The registers that it assigns.
    pub(super) fn registers(&self) -> impl Iterator<Item = &'a str> {
        self.updates.iter().map(|update| update.register)
    }

    /// Each value that its field may have; a single `None` if it reads no field.
    pub(super) fn values(&self) -> Vec<Option<Value<'a>>> {
        match &self.values {
            Some(values) => values.values().copied().map(Some).collect(),
            None => vec![None],
        }
    }

    /// The value that it reads from the label called `name`.
    pub(super) fn value_in(&self, name: &str) -> Option<Value<'a>> {
        self.values.as_ref()?.get(name).copied()
    }

    /// The registers after a label whose field is `value`; none if the guard fails. The guard sees
    /// the registers as they are after the updates.
    pub(super) fn step(
        &self,
        before: &Valuation<'a>,
        value: Option<Value<'a>>,
    ) -> Result<Option<Valuation<'a>>, SyntaxError> {
        let mut after = before.clone();
        if let Some(value) = value {
            after.extend(self.registers().map(|register| (register, value)));
        }
        let bindings = Bindings {
            registers: &after,
            field: value,
        };
        let holds = self.guard.holds(&bindings)?;
        Ok(holds.then_some(after))
    }
}

/// Parses `x:=field; y:=field]`.
fn parse_updates<'a>(
    text: &'a str,
    language: &PatternLanguage<'_>,
) -> Result<Vec<Update<'a>>, SyntaxError> {
    let mut tokens = Tokens::new(text, UPDATE_HELP);
    let mut updates = Vec::new();
    loop {
        let register = tokens.word("a register")?.text;
        tokens.expect(ASSIGN)?;
        let field = tokens.word("a field")?.text;
        if language.domains.contains_key(register) {
            let message = format!("{} is a field, and cannot be assigned", shown(register));
            return Err(SyntaxError::new(message, "give the register another name"));
        }
        if !language.domains.contains_key(field) {
            let message = format!("unknown field {}", shown(field));
            let help = format!("a register takes one of the `fields` of {}", language.file);
            return Err(SyntaxError::new(message, help));
        }
        updates.push(Update { register, field });
        if !tokens.accept(";") {
            break;
        }
    }
    tokens.expect("]")?;
    tokens.finish("`where`")?;
    Ok(updates)
}

/// The value of `field` in each label that `symbols` takes. All of them must have that field.
fn values_of<'a>(
    field: &str,
    symbols: &Symbols,
    language: &PatternLanguage<'a>,
) -> Result<BTreeMap<String, Value<'a>>, SyntaxError> {
    let lacks_field = |subject: &str| {
        let message = format!("{subject} has no field {}", shown(field));
        let file = language.file;
        let help =
            format!("take only messages that have it in the `parametric_messages` of {file}");
        SyntaxError::new(message, help)
    };
    let names = symbols.taken_names();
    let names = names.map_err(|message| SyntaxError::new(message, HELP))?;
    let names = names.ok_or_else(|| lacks_field("a filter or `other`"))?;
    let mut values = BTreeMap::new();
    for name in names {
        match language.arguments.get(name) {
            Some(argument) if argument.field == field => values.insert(name.into(), argument.value),
            _ => return Err(lacks_field(&shown(name))),
        };
    }
    Ok(values)
}
