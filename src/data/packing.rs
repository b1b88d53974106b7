//! A state in as few bits as its values need.

use crate::data::expression::Slot;
use crate::data::types::{Interval, Value};
use crate::data::variables::Valuation;

/// Where one slot lies in a packed state. It holds the value less the lowest one, within one word.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Field {
    pub(crate) word: usize,
    pub(crate) shift: u32,
    /// Of the bits after the shift.
    pub(crate) mask: u64,
    pub(crate) values: Interval,
}

impl Field {
    /// Its bits within its word.
    pub(crate) fn bits(self) -> u64 {
        self.mask << self.shift
    }

    /// Those bits for `value`, if it can hold that.
    pub(crate) fn encode(self, value: Value) -> Option<u64> {
        let fits = self.values.contains(value);
        fits.then(|| ((value - self.values.low) as u64) << self.shift)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Packing {
    /// By slot.
    fields: Vec<Field>,
    /// The words of a state. There is at least one.
    pub(crate) width: usize,
}

impl Packing {
    /// A packing for slots that hold only these values. No interval may need over 64 bits.
    pub(crate) fn new(intervals: &[Interval]) -> Self {
        let mut used = vec![0];
        let mut first_open = 0;
        let mut fields = Vec::with_capacity(intervals.len());
        for &values in intervals {
            let span = values.high.abs_diff(values.low) as u64;
            let size = u64::BITS - span.leading_zeros();
            let has_room = |&word: &usize| used[word] + size <= u64::BITS;
            let word = (first_open..used.len())
                .find(has_room)
                .unwrap_or(used.len());
            used.resize(used.len().max(word + 1), 0);
            fields.push(Field {
                word,
                shift: if size == 0 { 0 } else { used[word] },
                mask: u64::MAX.checked_shr(u64::BITS - size).unwrap_or(0),
                values,
            });
            used[word] += size;
            // Gaps far behind are given up, so that a long array takes linear time.
            first_open = used.len().saturating_sub(4);
        }
        let width = used.len();
        Self { fields, width }
    }

    pub(crate) fn field(&self, slot: Slot) -> Field {
        self.fields[slot.0]
    }

    /// None if a value is outside its interval.
    pub(crate) fn pack(&self, state: &[Value]) -> Option<Vec<u64>> {
        let mut words = vec![0; self.width];
        for (field, &value) in self.fields.iter().zip(state) {
            words[field.word] |= field.encode(value)?;
        }
        Some(words)
    }

    pub(crate) fn unpack(&self, words: &[u64]) -> Valuation {
        let value = |field: &Field| {
            let offset = (words[field.word] >> field.shift) & field.mask;
            field.values.low + Value::from(offset)
        };
        self.fields.iter().map(value).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_state_comes_back_from_its_bits() {
        let whole = Interval::new(0, u64::MAX.into());
        let packing = Packing::new(&[
            Interval::new(-3, 4),
            whole,
            Interval::only(7),
            Interval::BOOL,
        ]);
        assert_eq!(packing.width, 2);
        let state = [-3, whole.high, 7, 1];
        assert_eq!(packing.unpack(&packing.pack(&state).unwrap()), state);
        assert_eq!(packing.pack(&[5, 0, 7, 0]), None);
    }
}
