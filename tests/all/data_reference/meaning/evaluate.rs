//! What expressions are worth, and what assignments do.

use crate::data_reference::meaning::Fault;
use crate::data_reference::meaning::store::{Owner, Store};
use crate::data_reference::syntax::{
    Assignment, Expression, Implementation, Name, Problem, ProcessName, Value, Variable,
};

/// What the names in an expression mean.
#[derive(Clone)]
pub struct Scope<'a> {
    pub problem: &'a Problem,
    pub owner: Owner,
    /// The variables of `owner`.
    pub variables: &'a [Variable],
    /// The names that a key or a formula's `for` has bound.
    pub bound: Vec<(Name, Value)>,
}

impl<'a> Scope<'a> {
    /// The scope of `owner`, in which no name is bound.
    pub fn new(problem: &'a Problem, owner: Owner, variables: &'a [Variable]) -> Self {
        Self {
            problem,
            owner,
            variables,
            bound: Vec::new(),
        }
    }

    /// The variable called `name`, and whose it is. An own one shadows a shared one.
    fn variable(&self, name: Name) -> (Owner, &'a Variable) {
        let is_named = |variable: &&Variable| variable.name == name;
        if let Some(own) = self.variables.iter().find(is_named) {
            return (self.owner, own);
        }
        let Implementation::System(system) = &self.problem.implementation else {
            unreachable!("only processes share variables");
        };
        (Owner::Model, system.shared.iter().find(is_named).unwrap())
    }

    /// The value of a bound name, a constant or a variable.
    fn look_up(&self, name: Name, store: &Store) -> Value {
        if let Some((_, value)) = self.bound.iter().find(|(bound, _)| *bound == name) {
            return value.clone();
        }
        match (name, self.owner) {
            ("N" | "lib.N", _) => Value::Integer(self.problem.constants.n),
            ("K", _) => Value::Integer(self.problem.constants.k),
            ("i", Owner::Copy(_, index)) => Value::Integer(index),
            _ => store.values[&(self.variable(name).0, name)].clone(),
        }
    }

    /// The process that is meant.
    fn process(&self, process: &ProcessName, store: &Store) -> Result<Owner, Fault> {
        let owner = match &process.index {
            Some(index) => Owner::Copy(process.name, self.integer(index, store)?),
            None => Owner::Process(process.name),
        };
        store
            .states
            .contains_key(&owner)
            .then_some(owner)
            .ok_or(Fault)
    }

    /// The value of a condition.
    pub fn holds(&self, expression: &Expression, store: &Store) -> Result<bool, Fault> {
        match self.value(expression, store)? {
            Value::Bool(truth) => Ok(truth),
            _ => unreachable!("{expression} is no condition"),
        }
    }

    /// The value of a number.
    fn integer(&self, expression: &Expression, store: &Store) -> Result<i128, Fault> {
        match self.value(expression, store)? {
            Value::Integer(number) => Ok(number),
            _ => unreachable!("{expression} is no number"),
        }
    }

    /// The elements of an array or a queue.
    fn list(&self, expression: &Expression, store: &Store) -> Result<Vec<Value>, Fault> {
        match self.value(expression, store)? {
            Value::List(values) => Ok(values),
            _ => unreachable!("{expression} is no list"),
        }
    }

    /// The place in `list` that `index` stands for.
    fn place(&self, list: &[Value], index: &Expression, store: &Store) -> Result<usize, Fault> {
        let place = usize::try_from(self.integer(index, store)?).ok();
        place.filter(|&place| place < list.len()).ok_or(Fault)
    }

    /// The value of any expression.
    pub fn value(&self, expression: &Expression, store: &Store) -> Result<Value, Fault> {
        Ok(match expression {
            Expression::Literal(value) => value.clone(),
            Expression::Name(name) => self.look_up(name, store),
            Expression::VariableOf(process, name) => {
                let owner = self.process(process, store)?;
                store.values[&(owner, *name)].clone()
            }
            Expression::IsIn(process, state) => {
                let owner = self.process(process, store)?;
                Value::Bool(store.states[&owner] == *state)
            }
            Expression::Element(list, index) => {
                let list = self.list(list, store)?;
                list[self.place(&list, index, store)?].clone()
            }
            Expression::Length(list) => Value::Integer(self.list(list, store)?.len() as i128),
            Expression::Not(operand) => Value::Bool(!self.holds(operand, store)?),
            Expression::Negative(operand) => Value::Integer(-self.integer(operand, store)?),
            Expression::Binary(left, operator, right) => {
                self.binary(left, operator, right, store)?
            }
            Expression::Between(parts) => {
                let [low, middle, high] = &**parts;
                let low = self.integer(low, store)?;
                let middle = self.integer(middle, store)?;
                Value::Bool(low <= middle && middle < self.integer(high, store)?)
            }
            Expression::Conditional(parts) => {
                let [then, condition, otherwise] = &**parts;
                let chosen = if self.holds(condition, store)? {
                    then
                } else {
                    otherwise
                };
                self.value(chosen, store)?
            }
        })
    }

    /// The value of `left operator right`.
    fn binary(
        &self,
        left: &Expression,
        operator: Name,
        right: &Expression,
        store: &Store,
    ) -> Result<Value, Fault> {
        let truth = match operator {
            "and" => self.holds(left, store)? && self.holds(right, store)?,
            "or" => self.holds(left, store)? || self.holds(right, store)?,
            "==" => self.value(left, store)? == self.value(right, store)?,
            "!=" => self.value(left, store)? != self.value(right, store)?,
            "<" => self.integer(left, store)? < self.integer(right, store)?,
            "<=" => self.integer(left, store)? <= self.integer(right, store)?,
            ">" => self.integer(left, store)? > self.integer(right, store)?,
            ">=" => self.integer(left, store)? >= self.integer(right, store)?,
            "in" => self.list(right, store)?.contains(&self.value(left, store)?),
            _ => {
                let left = self.integer(left, store)?;
                let right = self.integer(right, store)?;
                return arithmetic(left, operator, right).map(Value::Integer);
            }
        };
        Ok(Value::Bool(truth))
    }

    /// Runs `assignment` on `store`.
    pub fn assign(&self, assignment: &Assignment, store: &mut Store) -> Result<(), Fault> {
        let (Assignment::Set(name, _)
        | Assignment::SetElement(name, ..)
        | Assignment::Push(name, _)
        | Assignment::Pop(name)) = *assignment;
        let (owner, variable) = self.variable(name);
        let allowed = variable.scalar.values(self.problem.constants);
        let checked = |expression| {
            let value = self.value(expression, store)?;
            allowed.contains(&value).then_some(value).ok_or(Fault)
        };
        let elements = || self.list(&Expression::Name(name), store);

        let new = match assignment {
            Assignment::Set(_, value) => checked(value)?,
            Assignment::SetElement(_, index, value) => {
                let mut array = elements()?;
                let place = self.place(&array, index, store)?;
                array[place] = checked(value)?;
                Value::List(array)
            }
            Assignment::Push(_, value) => {
                let mut queue = elements()?;
                if queue.len() as i128 == self.problem.constants.n {
                    return Err(Fault);
                }
                queue.push(checked(value)?);
                Value::List(queue)
            }
            Assignment::Pop(_) => {
                let queue = elements()?;
                let (_oldest, rest) = queue.split_first().ok_or(Fault)?;
                Value::List(rest.to_vec())
            }
        };
        store.values.insert((owner, name), new);
        Ok(())
    }
}

/// The value of `left operator right`. The generated numbers stay far within 128 bits.
fn arithmetic(left: i128, operator: Name, right: i128) -> Result<i128, Fault> {
    Ok(match operator {
        "/" | "%" if right == 0 => return Err(Fault),
        "<<" | ">>" if right < 0 => return Err(Fault),
        "+" => left + right,
        "-" => left - right,
        "*" => left * right,
        "/" => rounded_down(left, right),
        "%" => left - right * rounded_down(left, right),
        "<<" => left * 2_i128.pow(right as u32),
        ">>" => rounded_down(left, 2_i128.pow(right as u32)),
        "&" => left & right,
        "^" => left ^ right,
        "|" => left | right,
        _ => unreachable!("{operator} is no operator"),
    })
}

/// The greatest integer that is at most the quotient.
fn rounded_down(dividend: i128, divisor: i128) -> i128 {
    (dividend * divisor.signum()).div_euclid(divisor.abs())
}
