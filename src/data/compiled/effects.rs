//! Assignments on packed states.

use crate::data::compiled::operands::{Address, Bits, Compiler, Operand, Pattern};
use crate::data::expression::Assignment;

/// A compiled assignment.
pub(super) enum Effect {
    Constants(Pattern),
    Store(Bits, Operand),
    StoreAt(Address, Operand),
    /// All values are worked out before any is stored.
    StoreAll(Vec<(Address, Operand)>),
    Push(Address, Operand),
    /// With the value of an unused element.
    Pop(Address, i64),
}

impl Effect {
    #[inline(always)]
    pub(super) fn apply(&self, state: &mut [u64], arguments: &[i64]) -> Option<()> {
        match self {
            Self::Constants(pattern) => {
                pattern.write(state);
                Some(())
            }
            Self::Store(field, value) => field.set(state, value.get(state, arguments)?),
            Self::StoreAt(address, value) => {
                address.fields(state, arguments)?[0].set(state, value.get(state, arguments)?)
            }
            Self::StoreAll(pairs) => store_all(pairs, state, arguments),
            Self::Push(queue, value) => push(
                queue.fields(state, arguments)?,
                value.get(state, arguments)?,
                state,
            ),
            Self::Pop(queue, unused) => pop(queue.fields(state, arguments)?, *unused, state),
        }
    }
}

fn store_all(pairs: &[(Address, Operand)], state: &mut [u64], arguments: &[i64]) -> Option<()> {
    let before = state.to_vec();
    for (address, value) in pairs {
        address.fields(&before, arguments)?[0].set(state, value.get(&before, arguments)?)?;
    }
    Some(())
}

fn push(queue: &[Bits], value: i64, state: &mut [u64]) -> Option<()> {
    let length = queue[0].get(state) + 1;
    // The length of a full queue cannot grow.
    queue[0].set(state, length)?;
    queue[length as usize].set(state, value)
}

fn pop(queue: &[Bits], unused: i64, state: &mut [u64]) -> Option<()> {
    let length = queue[0].get(state);
    // The length of an empty queue cannot shrink.
    queue[0].set(state, length - 1)?;
    for pair in queue[1..=length as usize].windows(2) {
        pair[0].set(state, pair[1].get(state))?;
    }
    queue[length as usize].set(state, unused)
}

impl Compiler<'_> {
    /// `assignments`, with neighbouring constants stored at once.
    pub(super) fn effects(&self, assignments: &[Assignment]) -> Option<Vec<Effect>> {
        let mut effects = Vec::new();
        for assignment in assignments {
            let effect = self.effect(assignment)?;
            if let (Some(Effect::Constants(last)), &Effect::Constants(next)) =
                (effects.last_mut(), &effect)
                && last.absorb(next)
            {
                continue;
            }
            effects.push(effect);
        }
        Some(effects)
    }

    fn effect(&self, assignment: &Assignment) -> Option<Effect> {
        Some(match assignment {
            Assignment::Set(pairs) => match &pairs[..] {
                [(place, value)] => match (self.pattern(place, value), place.fixed()) {
                    (Some(pattern), _) => Effect::Constants(pattern),
                    (None, Some(slot)) => Effect::Store(self.field(slot), self.operand(value)?),
                    (None, None) => Effect::StoreAt(self.address(place)?, self.operand(value)?),
                },
                _ => {
                    let pairs = pairs
                        .iter()
                        .map(|(place, value)| self.address(place).zip(self.operand(value)));
                    Effect::StoreAll(pairs.collect::<Option<_>>()?)
                }
            },
            Assignment::Push { queue, value, .. } => {
                Effect::Push(self.address(queue)?, self.operand(value)?)
            }
            Assignment::Pop { queue, unused, .. } => {
                Effect::Pop(self.address(queue)?, (*unused).try_into().ok()?)
            }
        })
    }
}
