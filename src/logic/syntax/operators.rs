//! The words and symbols of the rule language.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unary {
    Not,
    Next,
    Always,
    Never,
    Eventually,
    Previously,
    /// As `Previously`, but true at the first step.
    WeaklyPreviously,
    Once,
    Historically,
    Within,
    Answered,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Binary {
    Unless,
    Until,
    Release,
    Since,
    Triggered,
    And,
    Or,
    Xor,
    Xnor,
    Implies,
    Iff,
}

/// How tightly a binary operator binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Binding {
    Iff,
    Implies,
    Or,
    And,
    Temporal,
    Unary,
}

impl Binary {
    pub(super) fn binding(self) -> Binding {
        match self {
            Self::Iff => Binding::Iff,
            Self::Implies => Binding::Implies,
            Self::Or | Self::Xor | Self::Xnor => Binding::Or,
            Self::And => Binding::And,
            Self::Unless | Self::Until | Self::Release | Self::Since | Self::Triggered => {
                Binding::Temporal
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keyword {
    Unary(Unary),
    Binary(Binary),
    Constant(bool),
    Count,
}

impl Keyword {
    /// The words and symbols that are never names.
    pub(super) fn of(word: &str) -> Option<Self> {
        Some(match word {
            "not" | "!" => Self::Unary(Unary::Not),
            "next" | "X" => Self::Unary(Unary::Next),
            "always" | "G" => Self::Unary(Unary::Always),
            "never" => Self::Unary(Unary::Never),
            "eventually" | "F" => Self::Unary(Unary::Eventually),
            "previously" | "Y" => Self::Unary(Unary::Previously),
            "once" | "O" => Self::Unary(Unary::Once),
            "historically" | "H" => Self::Unary(Unary::Historically),
            "within" => Self::Unary(Unary::Within),
            "answered" => Self::Unary(Unary::Answered),
            "unless" | "W" | "WU" => Self::Binary(Binary::Unless),
            "until" | "U" => Self::Binary(Binary::Until),
            "release" | "R" => Self::Binary(Binary::Release),
            "since" | "S" => Self::Binary(Binary::Since),
            "and" | "&" | "&&" => Self::Binary(Binary::And),
            "or" | "|" | "||" => Self::Binary(Binary::Or),
            "implies" | "->" => Self::Binary(Binary::Implies),
            "iff" | "<->" => Self::Binary(Binary::Iff),
            "true" => Self::Constant(true),
            "false" => Self::Constant(false),
            "count" => Self::Count,
            _ => return None,
        })
    }

    /// The spellings of Spin, NuSMV and print. A file that declares one of them means its own name.
    pub(super) fn of_other_tools(word: &str) -> Option<Self> {
        Some(match word {
            "¬" => Self::Unary(Unary::Not),
            "○" | "◯" => Self::Unary(Unary::Next),
            "[]" | "□" | "◻" | "☐" => Self::Unary(Unary::Always),
            "<>" | "◇" | "◊" | "⋄" | "♢" => Self::Unary(Unary::Eventually),
            "Z" => Self::Unary(Unary::WeaklyPreviously),
            "weakuntil" => Self::Binary(Binary::Unless),
            "stronguntil" => Self::Binary(Binary::Until),
            "V" => Self::Binary(Binary::Release),
            "T" => Self::Binary(Binary::Triggered),
            "/\\" | "∧" => Self::Binary(Binary::And),
            "\\/" | "∨" => Self::Binary(Binary::Or),
            "xor" | "⊕" => Self::Binary(Binary::Xor),
            "xnor" => Self::Binary(Binary::Xnor),
            "=>" | "→" | "⇒" | "⟶" | "⟹" => Self::Binary(Binary::Implies),
            "equivalent" | "<=>" | "↔" | "⇔" | "⟷" | "⟺" => Self::Binary(Binary::Iff),
            "TRUE" | "⊤" => Self::Constant(true),
            "FALSE" | "⊥" => Self::Constant(false),
            _ => return None,
        })
    }

    pub(super) fn of_any(word: &str) -> Option<Self> {
        Self::of(word).or_else(|| Self::of_other_tools(word))
    }
}

/// The operators that a typo may have been meant for.
pub(crate) const WORDS: [&str; 13] = [
    "always",
    "never",
    "eventually",
    "next",
    "previously",
    "once",
    "historically",
    "within",
    "answered",
    "unless",
    "until",
    "since",
    "implies",
];

/// Whether `word` is several operators of one letter, as in `GF`.
pub(super) fn is_operator_chain(word: &str) -> bool {
    word.len() > 1 && word.chars().all(|letter| "GFX".contains(letter))
}

/// The ways to read `name` as operators that lack their space, such as `Xy` for `X y`.
pub(crate) fn unglued(name: &str) -> impl Iterator<Item = (&str, &str)> {
    let is_unary = |word: &str| matches!(Keyword::of_any(word), Some(Keyword::Unary(_)));
    let are_operators = move |start: &str| is_unary(start) || is_operator_chain(start);
    let splits = name
        .char_indices()
        .skip(1)
        .map(|(end, _)| name.split_at(end));
    splits.filter(move |(start, _)| are_operators(start))
}
