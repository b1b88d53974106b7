//! States under `&` and `|`, as they were written.

#[derive(Clone)]
pub enum Configuration<State> {
    Top,
    Bottom,
    State(State),
    And(Box<Self>, Box<Self>),
    Or(Box<Self>, Box<Self>),
}

impl<State> Configuration<State> {
    /// Top for true, and bottom for false.
    pub fn constant(truth: bool) -> Self {
        if truth { Self::Top } else { Self::Bottom }
    }

    /// The conjunction.
    pub fn and(self, other: Self) -> Self {
        Self::And(Box::new(self), Box::new(other))
    }

    /// The disjunction.
    pub fn or(self, other: Self) -> Self {
        Self::Or(Box::new(self), Box::new(other))
    }

    /// Whether it is true where each state is `truth`.
    fn holds_if_states_are(&self, truth: bool) -> bool {
        match self {
            Self::Top => true,
            Self::Bottom => false,
            Self::State(_) => truth,
            Self::And(one, other) => {
                one.holds_if_states_are(truth) && other.holds_if_states_are(truth)
            }
            Self::Or(one, other) => {
                one.holds_if_states_are(truth) || other.holds_if_states_are(truth)
            }
        }
    }

    /// Whether it equals top.
    pub fn is_top(&self) -> bool {
        self.holds_if_states_are(false)
    }

    /// Whether it equals bottom.
    pub fn is_bottom(&self) -> bool {
        !self.holds_if_states_are(true)
    }

    /// Every state in it, from left to right.
    pub fn states(&self) -> Vec<&State> {
        match self {
            Self::Top | Self::Bottom => Vec::new(),
            Self::State(state) => vec![state],
            Self::And(one, other) | Self::Or(one, other) => [one.states(), other.states()].concat(),
        }
    }

    /// Puts its `image` in the place of each state, unless one of them fails.
    pub fn try_substitute<Image, Error>(
        &self,
        image: &mut impl FnMut(&State) -> Result<Configuration<Image>, Error>,
    ) -> Result<Configuration<Image>, Error> {
        Ok(match self {
            Self::Top => Configuration::Top,
            Self::Bottom => Configuration::Bottom,
            Self::State(state) => image(state)?,
            Self::And(one, other) => one.try_substitute(image)?.and(other.try_substitute(image)?),
            Self::Or(one, other) => one.try_substitute(image)?.or(other.try_substitute(image)?),
        })
    }

    /// Puts another state in the place of each state.
    pub fn map<Image>(&self, mut image: impl FnMut(&State) -> Image) -> Configuration<Image> {
        let mut infallible = |state: &State| Ok(Configuration::State(image(state)));
        let Ok(mapped) = self.try_substitute::<_, std::convert::Infallible>(&mut infallible);
        mapped
    }
}
