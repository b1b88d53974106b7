//! Sets of numbers as slices of words.

use crate::check::engine::subset_index::Store;

/// Bit vectors of one width, one after the other.
pub(super) struct Vectors {
    pub(super) words: Vec<u64>,
    pub(super) width: usize,
}

impl Vectors {
    #[inline]
    pub(super) fn get(&self, index: usize) -> &[u64] {
        &self.words[index * self.width..(index + 1) * self.width]
    }
}

#[inline]
pub(super) fn has(vector: &[u64], bit: usize) -> bool {
    vector[bit / 64] >> (bit % 64) & 1 == 1
}

/// Sets a bit of `word`, and says if it was clear.
#[inline]
pub(super) fn set_bit(word: &mut u64, bit: usize) -> bool {
    let was_clear = *word >> bit & 1 == 0;
    *word |= 1 << bit;
    was_clear
}

/// A vector in a subset index. Its last word is at hand, since that settles most comparisons.
pub(super) struct Entry {
    pub(super) index: u32,
    pub(super) last_word: u64,
}

impl Store for Vectors {
    type Entry = Entry;

    fn elements<'a>(&'a self, entry: &'a Entry) -> impl Iterator<Item = usize> {
        bits(self.get(entry.index as usize))
    }

    fn contains(&self, entry: &Entry, element: usize) -> bool {
        has(self.get(entry.index as usize), element)
    }
}

/// The vector of `width` words that has just these `bits`.
pub(super) fn vector_of(bits: impl Iterator<Item = usize>, width: usize) -> Vec<u64> {
    let mut vector = vec![0; width];
    bits.for_each(|bit| vector[bit / 64] |= 1 << (bit % 64));
    vector
}

/// The places of the bits of `word`, ascending.
#[inline]
pub(super) fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

/// The places of the bits of `words`, ascending.
#[inline]
pub(super) fn bits(words: &[u64]) -> impl Iterator<Item = usize> {
    let of_word = |(place, &word): (usize, &u64)| ones(word).map(move |bit| 64 * place + bit);
    words.iter().enumerate().flat_map(of_word)
}
