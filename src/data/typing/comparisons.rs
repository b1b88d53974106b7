//! The types of comparisons, their chains, and `in`.

use crate::data::expression::{Comparison, Expression, Extent};
use crate::data::syntax::cursor::Parsed;
use crate::data::syntax::expression::{Relation, Shape, Syntax};
use crate::data::types::{Kind, Type};
use crate::data::typing::expressions::{Typed, fault};
use crate::data::typing::folding::folded;
use crate::data::typing::paths::Access;
use crate::data::typing::scope::Scope;

impl Scope<'_> {
    /// `a < b <= c` is `a < b and b <= c`.
    pub(super) fn chain(&self, first: &Syntax, rest: &[(Relation, Syntax)]) -> Parsed<Expression> {
        let mut left = first;
        let mut links = Vec::new();
        for (relation, right) in rest {
            let link = match relation {
                Relation::Compare(comparison) => self.comparison(*comparison, left, right)?,
                Relation::In => self.membership(left, right)?,
                Relation::NotIn => Expression::Not(Box::new(self.membership(left, right)?)),
            };
            if rest.len() > 1 {
                self.count_copies(&link, 1, left.offset)?;
            }
            links.push(folded(link));
            left = right;
        }
        Ok(Expression::And(links))
    }

    fn comparison(
        &self,
        comparison: Comparison,
        left: &Syntax,
        right: &Syntax,
    ) -> Parsed<Expression> {
        let is_order = !matches!(comparison, Comparison::Equal | Comparison::Unequal);
        let whole = [left, right]
            .into_iter()
            .filter(|side| !is_order && self.may_be_collection(side));
        for side in whole {
            let Some(Access { of_type, .. }) = self.collection(side)? else {
                continue;
            };
            let pairs = self
                .slots(left, &of_type)?
                .into_iter()
                .zip(self.slots(right, &of_type)?);
            let equal = |(left, right)| Expression::compare(Comparison::Equal, left, right);
            let all_equal = Expression::And(pairs.map(equal).collect());
            return Ok(match comparison {
                Comparison::Equal => all_equal,
                _ => Expression::Not(Box::new(all_equal)),
            });
        }
        let (operands, kind) = self.alike(left, right, None)?;
        if is_order && kind != Kind::Integer {
            return Err(fault(
                left,
                format!("this is {kind}, which has no order"),
                "compare it with `==` or `!=`",
            ));
        }
        Ok(Expression::Compare(comparison, Box::new(operands)))
    }

    /// Whether `syntax` may be an array or a queue, by its names alone. Typing each index twice would
    /// take exponential time.
    fn may_be_collection(&self, syntax: &Syntax) -> bool {
        self.declared_type(syntax)
            .is_some_and(|found| !matches!(found, Type::Scalar(_)))
    }

    fn declared_type(&self, syntax: &Syntax) -> Option<&Type> {
        match &*syntax.shape {
            Shape::Name(name) => Some(&self.variable(name)?.of_type),
            Shape::Index(owner, _) => match self.declared_type(owner)? {
                Type::Array(element, _) => Some(element),
                _ => None,
            },
            Shape::Member(owner, name) => {
                let mut owner = owner;
                while let Shape::Index(inner, _) = &*owner.shape {
                    owner = inner;
                }
                Some(
                    &self.family(owner.as_name()?)?.members[0]
                        .variables
                        .get(name)?
                        .of_type,
                )
            }
            _ => None,
        }
    }

    fn membership(&self, value: &Syntax, among: &Syntax) -> Parsed<Expression> {
        if let Shape::List(items) = &*among.shape {
            let Typed { expression, kind } = self.scalar(value, None)?;
            self.count_copies(&expression, items.len(), value.offset)?;
            let equals = |item| {
                Ok(folded(Expression::compare(
                    Comparison::Equal,
                    expression.clone(),
                    self.expect(item, &kind)?,
                )))
            };
            return Ok(Expression::Or(
                items.iter().map(equals).collect::<Parsed<_>>()?,
            ));
        }
        let access = self
            .collection(among)?
            .ok_or_else(|| self.no_collection(among))?;
        let (element, extent) = match &access.of_type {
            Type::Queue(element, capacity) => (element, Extent::Queue(*capacity)),
            Type::Array(element, length) => match &**element {
                Type::Scalar(element) => (element, Extent::Array(*length)),
                _ => {
                    return Err(fault(
                        among,
                        "the elements of this array are no single values",
                        "take one of them first, as in `x in a[0]`",
                    ));
                }
            },
            Type::Scalar(_) => return Err(self.no_collection(among)),
        };
        let value = self.expect(value, &element.kind)?;
        Ok(Expression::Contains(Box::new(value), access.place, extent))
    }
}
