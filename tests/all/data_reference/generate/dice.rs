//! Seeded choices, which several writers can share.

use std::cell::RefCell;
use std::ops::RangeInclusive;

use fastrand::Rng;

pub struct Dice(RefCell<Rng>);

impl Dice {
    /// The choices of `seed`.
    pub fn new(seed: u64) -> Self {
        Self(RefCell::new(Rng::with_seed(seed)))
    }

    /// One of `range`.
    pub fn among(&self, range: RangeInclusive<usize>) -> usize {
        self.0.borrow_mut().usize(range)
    }

    /// A number below `end`.
    pub fn below(&self, end: usize) -> usize {
        self.among(0..=end - 1)
    }

    /// True, that often.
    pub fn chance(&self, percent: u8) -> bool {
        self.below(100) < percent.into()
    }

    /// One of `items`, if there are any.
    pub fn any<Item>(&self, items: impl IntoIterator<Item = Item>) -> Option<Item> {
        let mut items = Vec::from_iter(items);
        (!items.is_empty()).then(|| items.swap_remove(self.below(items.len())))
    }

    /// One of `items`, of which there are some.
    pub fn pick<Item>(&self, items: impl IntoIterator<Item = Item>) -> Item {
        self.any(items).unwrap()
    }
}
