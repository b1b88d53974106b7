//! A problem as its files have it.

pub type Name = &'static str;

pub const STATES: [Name; 5] = ["s0", "s1", "s2", "s3", "s4"];
pub const COLOURS: [Name; 3] = ["red", "green", "blue"];
pub const ARRAY_LENGTH: usize = 2;

/// A group, which every file with data declares.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Group {
    pub name: Name,
    pub mark: Mark,
    pub members: [Name; 2],
}

pub const GROUPS: [Group; 2] = [
    Group {
        name: "asks",
        mark: Mark::Takes,
        members: ["a", "b"],
    },
    Group {
        name: "tells",
        mark: Mark::Gives,
        members: ["x", "y"],
    },
];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Bool(bool),
    Integer(i128),
    Colour(Name),
    /// An array or a queue.
    List(Vec<Value>),
}

/// The constants `N` and `K`, which every file with data declares.
#[derive(Clone, Copy)]
pub struct Constants {
    pub n: i128,
    pub k: i128,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scalar {
    Bool,
    /// `0..N`
    Small,
    /// `-1..1`
    Signed,
    /// `2..3`, which has no name.
    High,
    Colour,
}

impl Scalar {
    /// Its values, from the one that a variable starts as.
    pub fn values(self, constants: Constants) -> Vec<Value> {
        match self {
            Self::Bool => vec![Value::Bool(false), Value::Bool(true)],
            Self::Small => (0..=constants.n).map(Value::Integer).collect(),
            Self::Signed => (-1..=1).map(Value::Integer).collect(),
            Self::High => (2..=3).map(Value::Integer).collect(),
            Self::Colour => COLOURS.map(Value::Colour).into(),
        }
    }

    /// Whether it is a range.
    pub fn is_integer(self) -> bool {
        matches!(self, Self::Small | Self::Signed | Self::High)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Single,
    /// `T[2]`
    Array,
    /// `T[..N]`
    Queue,
}

#[derive(Clone)]
pub struct Variable {
    pub name: Name,
    pub scalar: Scalar,
    pub shape: Shape,
    pub initial: Option<Value>,
}

/// A process, or with an index one of its copies.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct ProcessName {
    pub name: Name,
    pub index: Option<Box<Expression>>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Expression {
    Literal(Value),
    /// A bound name, a constant or a variable.
    Name(Name),
    VariableOf(ProcessName, Name),
    IsIn(ProcessName, usize),
    Element(Box<Expression>, Box<Expression>),
    Length(Box<Expression>),
    Not(Box<Expression>),
    Negative(Box<Expression>),
    Binary(Box<Expression>, Name, Box<Expression>),
    /// `low <= middle < high`
    Between(Box<[Expression; 3]>),
    /// `then if condition else otherwise`, in that order.
    Conditional(Box<[Expression; 3]>),
}

#[derive(Clone)]
pub enum Assignment {
    Set(Name, Expression),
    SetElement(Name, Expression, Expression),
    Push(Name, Expression),
    Pop(Name),
}

#[derive(Clone)]
pub enum Target {
    Top,
    Bottom,
    State(usize),
    /// The file's one import, which is called `lib`.
    Import,
    And(Box<Target>, Box<Target>),
    Or(Box<Target>, Box<Target>),
    With(Box<Target>, Vec<Assignment>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Input,
    Output,
    Internal,
}

/// A declared label.
#[derive(Clone)]
pub struct Signature {
    pub name: Name,
    pub kind: Kind,
    pub arguments: Vec<Scalar>,
}

/// `?` or `!`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mark {
    Takes,
    Gives,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Argument {
    Any,
    Binder(Name),
    Equal(Expression),
}

/// A label in a key or in a formula. Without arguments it takes any values.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pattern {
    pub name: Name,
    pub mark: Mark,
    pub arguments: Vec<Argument>,
}

#[derive(Clone, PartialEq)]
pub enum Trigger {
    Label(Pattern),
    Group(Group),
    /// `other_input` or `other_output`.
    OtherWith(Mark),
    Other,
    Tau,
    Delta,
}

#[derive(Clone)]
pub struct Transition {
    pub trigger: Trigger,
    pub guard: Option<Expression>,
    pub target: Target,
}

#[derive(Clone)]
pub struct Automaton {
    /// Whether it is written without data, with labels like `a(1, 0)`.
    pub is_plain: bool,
    /// The labels that its file declares, or that it may name if it is plain.
    pub labels: Vec<Signature>,
    pub variables: Vec<Variable>,
    pub initial: Target,
    pub states: Vec<Vec<Transition>>,
    pub import: Option<Box<Automaton>>,
}

impl Automaton {
    /// The transitions of all its states.
    pub fn transitions(&self) -> impl Iterator<Item = &Transition> {
        self.states.iter().flatten()
    }

    /// The labels in its keys.
    pub fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        self.transitions()
            .filter_map(|transition| match &transition.trigger {
                Trigger::Label(pattern) => Some(pattern),
                _ => None,
            })
    }

    /// Itself, its import, the import of that, and so on.
    pub fn with_imports(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |automaton| automaton.import.as_deref())
    }

    /// Whether it says `lib.small` and `lib.N` for `small` and `N`.
    pub fn borrows_types(&self) -> bool {
        self.import.as_ref().is_some_and(|import| !import.is_plain)
    }
}

pub const COPIES: i128 = 2;

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Single,
    /// `for: {i: 0..1}`
    Copies,
    /// In a file of its own, whose labels are renamed to those of the keys here.
    File,
}

pub struct Process {
    pub name: Name,
    pub form: Form,
    pub body: Automaton,
}

pub struct System {
    pub labels: Vec<Signature>,
    pub shared: Vec<Variable>,
    pub processes: Vec<Process>,
}

pub enum Implementation {
    Automaton(Automaton),
    System(System),
}

/// A formula that does not look ahead.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Past {
    Label(Pattern),
    /// `a/x`
    Reply(Pattern, Pattern),
    Group(Group),
    Input,
    Output,
    Delta,
    /// A part that `let` names.
    Named(String, Box<Past>),
    Not(Box<Past>),
    And(Box<Past>, Box<Past>),
    Or(Box<Past>, Box<Past>),
    Previously(Box<Past>),
    Once(Box<Past>),
    Historically(Box<Past>),
    Since(Box<Past>, Box<Past>),
    /// `count(counted since reset) >= least`
    Count(Box<Past>, Box<Past>, usize),
}

impl Past {
    /// Itself and all its parts.
    pub fn parts(&self) -> Vec<&Self> {
        let below = match self {
            Self::Named(_, one)
            | Self::Not(one)
            | Self::Previously(one)
            | Self::Once(one)
            | Self::Historically(one) => one.parts(),
            Self::And(one, other)
            | Self::Or(one, other)
            | Self::Since(one, other)
            | Self::Count(one, other, _) => [one.parts(), other.parts()].concat(),
            _ => Vec::new(),
        };
        [vec![self], below].concat()
    }
}

/// A formula without promises.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Formula {
    Now(Past),
    Never(Past),
    Answered(Past),
    Within(usize, Past),
    Implies(Past, Box<Formula>),
    Always(Box<Formula>),
    Next(Box<Formula>),
    And(Box<Formula>, Box<Formula>),
    Or(Box<Formula>, Box<Formula>),
    Unless(Box<Formula>, Box<Formula>),
}

impl Formula {
    /// Itself and all its parts that may look ahead.
    pub fn parts(&self) -> Vec<&Self> {
        let below = match self {
            Self::Implies(_, one) | Self::Always(one) | Self::Next(one) => one.parts(),
            Self::And(one, other) | Self::Or(one, other) | Self::Unless(one, other) => {
                [one.parts(), other.parts()].concat()
            }
            _ => Vec::new(),
        };
        [vec![self], below].concat()
    }

    /// All its parts that do not look ahead.
    pub fn past_parts(&self) -> Vec<&Past> {
        let parts = self.parts().into_iter();
        let below = parts.flat_map(|part| match part {
            Self::Now(past)
            | Self::Never(past)
            | Self::Answered(past)
            | Self::Within(_, past)
            | Self::Implies(past, _) => past.parts(),
            _ => Vec::new(),
        });
        below.collect()
    }
}

pub struct Rule {
    /// The names of its `for`.
    pub parameters: Vec<(Name, Scalar)>,
    pub formula: Formula,
}

pub enum Specification {
    Automaton(Automaton),
    /// A catalogue of formulas, which declares all labels.
    Formulas(Vec<Rule>),
}

pub struct Problem {
    /// The constants as the files have them.
    pub written: Constants,
    /// The constants after `--set`.
    pub constants: Constants,
    /// All labels. Each input and output is declared by some file.
    pub labels: Vec<Signature>,
    pub implementation: Implementation,
    pub is_turn_based: bool,
    pub specifications: Vec<Specification>,
    pub quiescence: bool,
    pub depth: Option<usize>,
}

impl Problem {
    /// The names and values for `--set`.
    pub fn settings(&self) -> Vec<(Name, String)> {
        let constants = [
            ("N", self.written.n, self.constants.n),
            ("K", self.written.k, self.constants.k),
        ];
        let changed = constants.into_iter().filter(|(_, old, new)| old != new);
        changed
            .map(|(name, _, new)| (name, new.to_string()))
            .collect()
    }

    /// Whether the implementation has variables or processes, so that its internal steps count.
    pub fn counts_internal_steps(&self) -> bool {
        match &self.implementation {
            Implementation::Automaton(automaton) => !automaton.variables.is_empty(),
            Implementation::System(_) => true,
        }
    }
}
