//! The types of assignments, and of whole arrays and queues.

use crate::data::expression::{Assignment, Expression};
use crate::data::syntax::cursor::Parsed;
use crate::data::syntax::expression::{Shape, Syntax};
use crate::data::syntax::target::AssignmentSyntax;
use crate::data::types::{Scalar, Type, Value};
use crate::data::typing::expressions::{fault, value_of};
use crate::data::typing::paths::{Access, Path};
use crate::data::typing::scope::Scope;

impl Scope<'_> {
    pub(crate) fn assignment(&self, syntax: &AssignmentSyntax) -> Parsed<Assignment> {
        Ok(match syntax {
            AssignmentSyntax::Set { place, value } => {
                let access = self.writable(place)?;
                let values = self.slots(value, &access.of_type)?;
                self.count_copies(
                    &Expression::Load(access.place.clone()),
                    values.len(),
                    place.offset,
                )?;
                let places = (0..).map(|offset| access.place.plus(offset));
                Assignment::Set(places.zip(values).collect())
            }
            AssignmentSyntax::Push { queue, value } => {
                let (access, element, capacity) = self.writable_queue(queue)?;
                let value = self.expect(value, &element.kind)?;
                Assignment::Push {
                    queue: access.place,
                    capacity,
                    value,
                }
            }
            AssignmentSyntax::Pop { queue } => {
                let (access, element, capacity) = self.writable_queue(queue)?;
                Assignment::Pop {
                    unused: element.values.low,
                    queue: access.place,
                    capacity,
                }
            }
        })
    }

    fn writable(&self, syntax: &Syntax) -> Parsed<Access> {
        match self.path(syntax)? {
            Some(Path::Variable(access)) if access.is_writable => Ok(access),
            Some(Path::Variable(Access { name, .. })) => {
                let help = "a process assigns only its own and the shared variables; share this one, or send a label";
                Err(fault(
                    syntax,
                    format!("`{name}` belongs to another process"),
                    help,
                ))
            }
            _ => {
                self.scalar(syntax, None)?;
                Err(fault(
                    syntax,
                    "this is no variable, so it cannot be assigned",
                    "declare one under `variables`",
                ))
            }
        }
    }

    fn writable_queue(&self, syntax: &Syntax) -> Parsed<(Access, Scalar, usize)> {
        let access = self.writable(syntax)?;
        match access.of_type.clone() {
            Type::Queue(element, capacity) => Ok((access, element, capacity)),
            _ => Err(fault(
                syntax,
                format!("`{}` is no queue", access.name),
                "a queue is declared like `word[..4]`",
            )),
        }
    }

    /// `syntax` as a value of `of_type`: an expression for each slot.
    pub(super) fn slots(&self, syntax: &Syntax, of_type: &Type) -> Parsed<Vec<Expression>> {
        let misfit = |items: &[Syntax], room: String| {
            let message = format!("this list has {} values, where {room} belong", items.len());
            Err(fault(syntax, message, "give one value for each element"))
        };
        match (of_type, &*syntax.shape) {
            (Type::Scalar(scalar), _) => Ok(vec![self.expect(syntax, &scalar.kind)?]),
            (Type::Array(element, length), Shape::List(items)) => {
                if items.len() != *length {
                    return misfit(items, length.to_string());
                }
                let each: Parsed<Vec<_>> =
                    items.iter().map(|item| self.slots(item, element)).collect();
                Ok(each?.concat())
            }
            (Type::Queue(element, capacity), Shape::List(items)) => {
                if items.len() > *capacity {
                    return misfit(items, format!("at most {capacity}"));
                }
                let mut slots = vec![Expression::Constant(items.len() as Value)];
                for item in items {
                    slots.push(self.expect(item, &element.kind)?);
                }
                slots.resize(of_type.size(), Expression::Constant(element.values.low));
                self.count_copies(&slots[0], slots.len(), syntax.offset)?;
                Ok(slots)
            }
            _ => {
                let access = self
                    .collection(syntax)?
                    .ok_or_else(|| self.no_collection(syntax))?;
                if !access.of_type.has_shape_of(of_type) {
                    let message =
                        format!("`{}` is of another type than the other side", access.name);
                    return Err(fault(
                        syntax,
                        message,
                        "declare both alike, or take them element by element",
                    ));
                }
                self.count_copies(
                    &Expression::Load(access.place.clone()),
                    of_type.size(),
                    syntax.offset,
                )?;
                Ok((0..of_type.size())
                    .map(|offset| Expression::Load(access.place.plus(offset)))
                    .collect())
            }
        }
    }

    /// The slots of a variable of `of_type` that starts as the constant `syntax`.
    pub(super) fn starting_values(&self, syntax: &Syntax, of_type: &Type) -> Parsed<Vec<Value>> {
        let within_type = |(expression, scalar): (&Expression, Scalar)| {
            let value = value_of(expression, syntax)?;
            match scalar.values.contains(value) {
                true => Ok(value),
                false => Err(fault(
                    syntax,
                    format!("{value} is outside the type {scalar}"),
                    "start within the type, or widen it",
                )),
            }
        };
        self.slots(syntax, of_type)?
            .iter()
            .zip(of_type.slots())
            .map(within_type)
            .collect()
    }
}
