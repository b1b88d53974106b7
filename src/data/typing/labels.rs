//! The arguments of a label: in a key, where they may bind names, and in a formula or a group.

use std::cell::Cell;

use crate::data::expression::Expression;
use crate::data::signature::Signature;
use crate::data::syntax::cursor::Parsed;
use crate::data::syntax::expression::Syntax;
use crate::data::types::Value;
use crate::data::typing::expressions::value_of;
use crate::data::typing::scope::{Binder, Scope};
use crate::logic::syntax::scope::SyntaxError;

impl Scope<'_> {
    /// Binds the new names among the `arguments` of a key. Gives what each value must equal.
    pub(crate) fn bind(
        &mut self,
        signature: &Signature,
        arguments: Option<&[Syntax]>,
    ) -> Parsed<Vec<Option<Expression>>> {
        let Some(arguments) = arguments else {
            return Ok(vec![None; signature.parameters.len()]);
        };
        ensure_count(signature, arguments)?;
        let mut is_free = Vec::new();
        for (position, (argument, parameter)) in
            arguments.iter().zip(&signature.parameters).enumerate()
        {
            let new_name = argument.as_name().filter(|&name| !self.has_value(name));
            if let Some(name) = new_name.filter(|&name| name != "_") {
                self.binders.push(Binder {
                    name: name.into(),
                    offset: argument.offset,
                    position,
                    kind: parameter.kind.clone(),
                    is_used: Cell::new(false),
                });
            }
            is_free.push(new_name.is_some());
        }
        let mut wanted = Vec::new();
        for ((argument, parameter), is_free) in
            arguments.iter().zip(&signature.parameters).zip(is_free)
        {
            wanted.push(
                (!is_free)
                    .then(|| self.expect(argument, &parameter.kind))
                    .transpose()?,
            );
        }
        Ok(wanted)
    }

    /// Refuses a name that was bound but never used.
    pub(crate) fn ensure_binders_used(&mut self) -> Parsed<()> {
        let binders = std::mem::take(&mut self.binders);
        let Some(Binder { name, offset, .. }) = binders.iter().find(|binder| !binder.is_used.get())
        else {
            return Ok(());
        };
        let message = format!(
            "`{name}` is a new name that is never used{}",
            self.suggestion(name)
        );
        Err(SyntaxError::new(
            message,
            "write `_` for any value; a text goes in double quotes",
        )
        .at(*offset))
    }

    /// The value that each of the constant `arguments` stands for; none for `_`.
    pub(crate) fn constant_arguments(
        &self,
        signature: &Signature,
        arguments: Option<&[Syntax]>,
    ) -> Parsed<Vec<Option<Value>>> {
        let Some(arguments) = arguments else {
            return Ok(vec![None; signature.parameters.len()]);
        };
        ensure_count(signature, arguments)?;
        let mut values = Vec::new();
        for (argument, parameter) in arguments.iter().zip(&signature.parameters) {
            values.push(match argument.as_name() {
                Some("_") => None,
                _ => Some(value_of(
                    &self.expect(argument, &parameter.kind)?,
                    argument,
                )?),
            });
        }
        Ok(values)
    }
}

fn ensure_count(signature: &Signature, arguments: &[Syntax]) -> Parsed<()> {
    if arguments.len() == signature.parameters.len() {
        return Ok(());
    }
    let message = format!(
        "the label is declared as {signature}, but has {} here",
        arguments.len()
    );
    Err(SyntaxError::new(
        message,
        "give one argument for each type, `_` for any value, or no brackets at all",
    ))
}
