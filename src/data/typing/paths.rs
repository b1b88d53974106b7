//! What names, indices and dots lead to: variables, their elements, and the states of processes.

use std::sync::Arc;

use crate::data::expression::{Comparison, Expression, Extent, Index, Place};
use crate::data::syntax::cursor::Parsed;
use crate::data::syntax::expression::{Shape, Syntax};
use crate::data::types::{Kind, Type, Value};
use crate::data::typing::scope::{Family, Member, Scope, did_you_mean};
use crate::data::variables::Variable;
use crate::logic::syntax::scope::SyntaxError;

/// A variable, or an element of one.
pub(super) struct Access {
    pub(super) place: Place,
    pub(super) of_type: Type,
    /// That of the variable.
    pub(super) name: Arc<str>,
    /// Whether it is shared, or belongs to the process in hand.
    pub(super) is_writable: bool,
}

pub(super) enum Path<'a> {
    Variable(Access),
    /// A process, once it has all its indices.
    Processes(Selection<'a>),
    /// Whether a process is in a state.
    InState(Expression),
}

pub(super) struct Selection<'a> {
    name: Arc<str>,
    family: &'a Family,
    indices: Vec<Expression>,
}

impl Access {
    fn of(variable: &Variable, indices: Vec<Index>, is_writable: bool) -> Self {
        Self {
            place: Place {
                base: variable.first,
                indices,
            },
            of_type: variable.of_type.clone(),
            name: variable.name.as_str().into(),
            is_writable,
        }
    }
}

impl<'a> Scope<'a> {
    /// What `syntax` leads to; none if it starts with no variable or process.
    pub(super) fn path(&self, syntax: &Syntax) -> Parsed<Option<Path<'a>>> {
        let fault = |message: String, help| Err(SyntaxError::new(message, help).at(syntax.offset));
        match &*syntax.shape {
            Shape::Name(name) if self.binder(name).is_none() => {
                let variable = self
                    .variable(name)
                    .map(|own| Access::of(own, Vec::new(), true));
                let family = || self.processes(name).filter(|_| !self.has_value(name));
                Ok(variable.map(Path::Variable).or_else(family))
            }
            Shape::Index(owner, index) => match self.owner(owner)? {
                Some(Path::Variable(access)) => {
                    self.element(access, index).map(Path::Variable).map(Some)
                }
                Some(Path::Processes(mut selection)) if !selection.is_complete() => {
                    let kind = &selection.family.indices[selection.indices.len()].kind;
                    selection.indices.push(self.expect(index, kind)?);
                    Ok(Some(Path::Processes(selection)))
                }
                _ => {
                    self.scalar(owner, None)?;
                    fault(
                        "this has no elements".into(),
                        "only an array, a queue, or processes with `for` take an index",
                    )
                }
            },
            Shape::Member(owner, name) => {
                let named = owner.as_name().and_then(|owner| self.processes(owner));
                match named.map_or_else(|| self.path(owner), |found| Ok(Some(found)))? {
                    Some(Path::Processes(selection)) => {
                        self.member(selection, name, syntax.offset).map(Some)
                    }
                    _ => Ok(None),
                }
            }
            _ => Ok(None),
        }
    }

    /// As [`Self::path`], for what stands before an index.
    fn owner(&self, syntax: &Syntax) -> Parsed<Option<Path<'a>>> {
        let found = self.path(syntax)?;
        Ok(found.or_else(|| self.processes(syntax.as_name()?)))
    }

    fn processes(&self, name: &str) -> Option<Path<'a>> {
        Some(Path::Processes(Selection {
            family: self.family(name)?,
            name: name.into(),
            indices: Vec::new(),
        }))
    }

    fn element(&self, mut access: Access, index: &Syntax) -> Parsed<Access> {
        let (element, extent) = match access.of_type {
            Type::Array(element, length) => (*element, Extent::Array(length)),
            Type::Queue(element, capacity) => (Type::Scalar(element), Extent::Queue(capacity)),
            Type::Scalar(scalar) => {
                let message = format!(
                    "`{}` holds {} here, which has no elements",
                    access.name, scalar.kind
                );
                return Err(
                    SyntaxError::new(message, "an array is declared like `word[4]`")
                        .at(index.offset),
                );
            }
        };
        let value = self.expect(index, &Kind::Integer)?;
        let stride = element.size();
        let known = value
            .as_constant()
            .and_then(|value| usize::try_from(value).ok());
        match (known, extent) {
            (Some(known), Extent::Array(length)) if known < length => {
                access.place.base = access.place.base.plus(known * stride);
            }
            // An index outside the array is an error only where a run comes to it.
            _ => access.place.indices.push(Index {
                value,
                first: 0,
                extent,
                stride,
                name: access.name.clone(),
            }),
        }
        access.of_type = element;
        Ok(access)
    }

    /// The variable or state `name` of a process.
    fn member(&self, selection: Selection<'a>, name: &str, offset: usize) -> Parsed<Path<'a>> {
        let fault = |message: String, help: &str| SyntaxError::new(message, help).at(offset);
        let owner = selection.name.clone();
        if !selection.is_complete() {
            let message = format!("`{owner}` is several processes");
            return Err(fault(
                message,
                &format!("say which, as in `{owner}[0].{name}`"),
            ));
        }
        let differing = || {
            fault(
                format!(
                    "the variables of `{owner}` differ in size, so its index must be a constant"
                ),
                "give each of them the same arrays and queues",
            )
        };
        let (member, indices) = selection.locate().ok_or_else(differing)?;
        let is_own = indices.is_empty() && self.own.is_some_and(|own| std::ptr::eq(own, member));
        match (member.variables.get(name), member.locations.find(name)) {
            (Some(variable), None) => Ok(Path::Variable(Access::of(variable, indices, is_own))),
            (None, Some(location)) => {
                let current = Expression::Load(Place {
                    base: member.location,
                    indices,
                });
                let wanted = Expression::Constant(location as Value);
                Ok(Path::InState(Expression::compare(
                    Comparison::Equal,
                    current,
                    wanted,
                )))
            }
            (Some(_), Some(_)) => Err(fault(
                format!("`{name}` is both a variable and a state of `{owner}`"),
                "rename one of the two",
            )),
            (None, None) => {
                let known = member
                    .variables
                    .keys()
                    .map(String::as_str)
                    .chain(member.locations.iter());
                let message = format!(
                    "`{owner}` has no variable or state `{name}`{}",
                    did_you_mean(name, known)
                );
                Err(fault(
                    message,
                    "`process.name` is a variable, or says that the process is in that state",
                ))
            }
        }
    }
}

impl<'a> Selection<'a> {
    fn is_complete(&self) -> bool {
        self.indices.len() == self.family.indices.len()
    }

    /// The first process that it can be, and the indices that lead on from there.
    fn locate(self) -> Option<(&'a Member, Vec<Index>)> {
        let members = &self.family.members;
        let (mut first, mut apart) = (0, members.len());
        let mut indices = Vec::new();
        for (value, scalar) in self.indices.into_iter().zip(&self.family.indices) {
            let (values, count) = (scalar.values, scalar.values.count() as usize);
            apart /= count;
            match value.as_constant().filter(|&known| values.contains(known)) {
                Some(known) => first += apart * (known - values.low) as usize,
                None => indices.push(Index {
                    value,
                    first: values.low,
                    extent: Extent::Array(count),
                    stride: apart * self.family.slots_of_each()?,
                    name: self.name.clone(),
                }),
            }
        }
        Some((&members[first], indices))
    }
}

impl Family {
    /// The slots of one member, if all are laid out alike.
    fn slots_of_each(&self) -> Option<usize> {
        let first = &self.members[0].variables;
        let is_alike = |member: &Member| {
            let mut pairs = first.values().zip(member.variables.values());
            pairs.all(|(one, other)| one.of_type.has_shape_of(&other.of_type))
        };
        let size = 1 + first.values().map(|own| own.of_type.size()).sum::<usize>();
        self.members.iter().all(is_alike).then_some(size)
    }
}
