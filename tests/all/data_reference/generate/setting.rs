//! What the files of a problem have in common: constants, labels and the likely types.

use crate::data_reference::generate::dice::Dice;
use crate::data_reference::syntax::{
    ARRAY_LENGTH, Constants, Kind, Name, Scalar, Shape, Signature, Value, Variable,
};

const SCALARS: [Scalar; 5] = [
    Scalar::Bool,
    Scalar::Small,
    Scalar::Signed,
    Scalar::High,
    Scalar::Colour,
];

#[derive(Clone)]
pub struct Setting<'a> {
    pub dice: &'a Dice,
    /// After `--set`.
    pub constants: Constants,
    pub labels: Vec<Signature>,
    /// Whether some expressions and assignments may fail.
    pub is_risky: bool,
    /// Most values have this type, so that they can be passed on.
    usual: Scalar,
}

impl<'a> Setting<'a> {
    /// Draws one. The labels `a`, `b`, `x` and `y` are always there.
    pub fn draw(dice: &'a Dice, is_risky: bool) -> Self {
        let usual = if dice.chance(40) {
            Scalar::Small
        } else {
            dice.pick(SCALARS)
        };
        let constants = Constants {
            n: dice.pick([1, 1, 2, 2, 2, 3]),
            k: dice.pick(-2..=2),
        };
        let mut setting = Self {
            dice,
            constants,
            labels: Vec::new(),
            is_risky,
            usual,
        };
        setting.declare("a", Kind::Input, 1);
        setting.declare("b", Kind::Input, 0);
        setting.declare("x", Kind::Output, 1);
        setting.declare("y", Kind::Output, 0);
        for (name, kind) in [("c", Kind::Input), ("z", Kind::Output)] {
            if dice.chance(25) {
                setting.declare(name, kind, 2);
            }
        }
        setting
    }

    /// Adds a label with so many arguments.
    pub fn declare(&mut self, name: Name, kind: Kind, count: usize) {
        let arguments = (0..count).map(|_| self.scalar()).collect();
        self.labels.push(Signature {
            name,
            kind,
            arguments,
        });
    }

    /// The same, but nothing may fail.
    pub fn careful(&self) -> Self {
        Self {
            is_risky: false,
            ..self.clone()
        }
    }

    /// The inputs and outputs.
    pub fn visible_labels(&self) -> Vec<Signature> {
        let visible = self
            .labels
            .iter()
            .filter(|label| label.kind != Kind::Internal);
        visible.cloned().collect()
    }

    /// A type.
    pub fn scalar(&self) -> Scalar {
        if self.dice.chance(65) {
            self.usual
        } else {
            self.dice.pick(SCALARS)
        }
    }

    /// A value of `scalar`.
    pub fn value(&self, scalar: Scalar) -> Value {
        self.dice.pick(scalar.values(self.constants))
    }

    /// A variable for each of `names`.
    pub fn variables(&self, names: &[Name]) -> Vec<Variable> {
        names.iter().map(|name| self.variable(name)).collect()
    }

    /// A variable of any type.
    fn variable(&self, name: Name) -> Variable {
        let scalar = self.scalar();
        let shape = match self.dice.below(10) {
            // `2..3[2]` could be read in two ways.
            _ if scalar == Scalar::High => Shape::Single,
            0 => Shape::Array,
            1 | 2 => Shape::Queue,
            _ => Shape::Single,
        };
        let initial = match shape {
            Shape::Single => Some(self.value(scalar)),
            Shape::Array => Some(Value::List(
                (0..ARRAY_LENGTH).map(|_| self.value(scalar)).collect(),
            )),
            Shape::Queue => None,
        };
        Variable {
            name,
            scalar,
            shape,
            initial: initial.filter(|_| self.dice.chance(30)),
        }
    }
}
