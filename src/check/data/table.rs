//! The states of the product that have been found, in one table that all threads add to.
//!
//! A record holds a state's clause, its parent and its packed words. Each thread writes records to a
//! chunk of its own, and then claims a slot of the index for them. Only growing needs a lock.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{OnceLock, PoisonError, RwLock, RwLockReadGuard};

use crate::check::data::clauses::ClauseId;
use crate::check::limits::{Limits, Resource};

/// The records of a chunk.
const CHUNK: usize = 256;
const FEWEST_SLOTS: usize = 1 << 11;
/// Up to this many slots the index grows fourfold, and then twofold.
const SMALL_INDEX: usize = 1 << 21;
/// A look-up seldom goes further from where it starts.
const LIKELY_PROBES: usize = 4;
const MOST_SLOTS: u64 = 1 << 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct StateId(u32);

impl StateId {
    /// The parent of an initial state.
    pub(super) const NONE: Self = Self(u32::MAX);
}

/// A state that may be new.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub(super) clause: ClauseId,
    pub(super) parent: StateId,
    /// The place of its words, in steps.
    pub(super) step: usize,
}

pub(super) struct Table {
    width: usize,
    storage: RwLock<Storage>,
    chunks_taken: AtomicUsize,
}

pub(super) struct Storage {
    /// The words of a record.
    size: usize,
    /// Each is 0, or the top half of a state's hash and its number plus one. Its place follows from
    /// that half, so growing reads no record.
    slots: Vec<AtomicU64>,
    chunks: Vec<OnceLock<Box<[AtomicU64]>>>,
}

/// What one thread needs to add states.
#[derive(Default)]
pub(super) struct Writer {
    /// The unused records of its chunk.
    free: Range<usize>,
    tags: Vec<u32>,
}

impl Table {
    /// For packed states of so many words.
    pub(super) fn new(width: usize) -> Self {
        let mut storage = Storage {
            size: 1 + width,
            slots: Vec::new(),
            chunks: Vec::new(),
        };
        storage.resize(FEWEST_SLOTS);
        Self {
            width,
            storage: RwLock::new(storage),
            chunks_taken: AtomicUsize::new(0),
        }
    }

    /// The table cannot grow while this is held.
    pub(super) fn read(&self) -> RwLockReadGuard<'_, Storage> {
        self.storage.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds the `candidates`, whose packed states are in `words`, and calls `on_new` on those that are new.
    pub(super) fn insert(
        &self,
        writer: &mut Writer,
        candidates: &[Candidate],
        words: &[u64],
        limits: &Limits,
        mut on_new: impl FnMut(StateId),
    ) -> Result<(), Resource> {
        let state = |candidate: &Candidate| &words[candidate.step * self.width..][..self.width];
        writer.tags.clear();
        writer
            .tags
            .extend(candidates.iter().map(|own| tag(own.clause, state(own))));
        let mut storage = self.read();
        storage.prefetch(&writer.tags);
        for (candidate, &tag) in candidates.iter().zip(&writer.tags) {
            if writer.free.is_empty() {
                drop(storage);
                writer.free = self.take_chunk(limits)?;
                storage = self.read();
            }
            let id = StateId(writer.free.start as u32);
            if storage.claim(tag, candidate, state(candidate), id) {
                writer.free.start += 1;
                on_new(id);
            }
        }
        Ok(())
    }

    /// Gives the records of a new chunk, and grows the index if they would not fit.
    #[cold]
    fn take_chunk(&self, limits: &Limits) -> Result<Range<usize>, Resource> {
        let chunk = self.chunks_taken.fetch_add(1, Ordering::Relaxed);
        if chunk >= self.read().chunks.len() {
            let mut storage = self.storage.write().unwrap_or_else(PoisonError::into_inner);
            while chunk >= storage.chunks.len() {
                let slots = storage.slots.len()
                    * if storage.slots.len() < SMALL_INDEX {
                        4
                    } else {
                        2
                    };
                if slots as u64 > MOST_SLOTS
                    || slots > SMALL_INDEX && !limits.has_room_for(slots * size_of::<AtomicU64>())
                {
                    return Err(Resource::Memory);
                }
                storage.resize(slots);
            }
        }
        let storage = self.read();
        storage.chunks[chunk].get_or_init(|| zeros(CHUNK * storage.size).into());
        Ok(chunk * CHUNK..(chunk + 1) * CHUNK)
    }
}

fn zeros(count: usize) -> Vec<AtomicU64> {
    std::iter::repeat_with(AtomicU64::default)
        .take(count)
        .collect()
}

/// The top half of a state's hash.
#[inline(always)]
fn tag(clause: ClauseId, state: &[u64]) -> u32 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let mix = |hash: u64, &word: &u64| {
        let product = u128::from(hash ^ word) * u128::from(ODD);
        (product >> 64) as u64 ^ product as u64
    };
    let start = (u64::from(clause.0) + 1).wrapping_mul(ODD);
    (state.iter().fold(start, mix).wrapping_mul(ODD) >> 32) as u32
}

impl Storage {
    /// Moves the index to so many `slots`. They are never more than three quarters full.
    fn resize(&mut self, slots: usize) {
        let old = std::mem::replace(&mut self.slots, zeros(slots));
        for entry in old
            .into_iter()
            .map(AtomicU64::into_inner)
            .filter(|&entry| entry != 0)
        {
            let mut place = self.home((entry >> 32) as u32);
            while *self.slots[place].get_mut() != 0 {
                place = (place + 1) & (slots - 1);
            }
            *self.slots[place].get_mut() = entry;
        }
        self.chunks
            .resize_with(slots / 4 * 3 / CHUNK, OnceLock::new);
    }

    #[inline(always)]
    fn home(&self, tag: u32) -> usize {
        ((u64::from(tag) * self.slots.len() as u64) >> 32) as usize
    }

    #[inline(always)]
    fn record(&self, id: StateId) -> &[AtomicU64] {
        let (chunk, place) = (id.0 as usize / CHUNK, id.0 as usize % CHUNK);
        self.chunks[chunk]
            .get()
            .map_or(&[], |records| &records[place * self.size..][..self.size])
    }

    /// Brings what [`Self::claim`] will read into the cache. In a tight loop the misses overlap.
    #[inline]
    fn prefetch(&self, tags: &[u32]) {
        let last = self.slots.len() - 1;
        let entry = |place: usize| self.slots[place & last].load(Ordering::Relaxed);
        let mut sum = 0;
        for &tag in tags {
            sum ^= entry(self.home(tag)) ^ entry(self.home(tag) + LIKELY_PROBES);
        }
        for &tag in tags {
            let mut probed = (self.home(tag)..)
                .map(entry)
                .take_while(|&entry| entry != 0);
            if let Some(known) = probed.find(|entry| (entry >> 32) as u32 == tag)
                && let [first, .., last] = self.record(StateId(known as u32 - 1))
            {
                sum ^= first.load(Ordering::Relaxed) ^ last.load(Ordering::Relaxed);
            }
        }
        std::hint::black_box(sum);
    }

    /// Stores the candidate under the unused `id`, unless it is known. Says whether it was new.
    #[inline(always)]
    fn claim(&self, tag: u32, candidate: &Candidate, state: &[u64], id: StateId) -> bool {
        let mut place = self.home(tag);
        loop {
            let slot = &self.slots[place];
            let mut entry = slot.load(Ordering::Acquire);
            if entry == 0 {
                let record = self.record(id);
                record[0].store(
                    u64::from(candidate.clause.0) << 32 | u64::from(candidate.parent.0),
                    Ordering::Relaxed,
                );
                for (stored, &word) in record[1..].iter().zip(state) {
                    stored.store(word, Ordering::Relaxed);
                }
                let own = u64::from(tag) << 32 | u64::from(id.0 + 1);
                match slot.compare_exchange(0, own, Ordering::Release, Ordering::Acquire) {
                    Ok(_) => return true,
                    Err(other) => entry = other,
                }
            }
            if (entry >> 32) as u32 == tag
                && self.holds(StateId(entry as u32 - 1), candidate.clause, state)
            {
                return false;
            }
            place = (place + 1) & (self.slots.len() - 1);
        }
    }

    #[inline(always)]
    fn holds(&self, id: StateId, clause: ClauseId, state: &[u64]) -> bool {
        let record = self.record(id);
        (record[0].load(Ordering::Relaxed) >> 32) as u32 == clause.0
            && record[1..]
                .iter()
                .zip(state)
                .all(|(stored, &word)| stored.load(Ordering::Relaxed) == word)
    }

    /// Adds the packed state of `id` to `words`, and gives its clause.
    #[inline(always)]
    pub(super) fn fetch(&self, id: StateId, words: &mut Vec<u64>) -> ClauseId {
        let record = self.record(id);
        words.extend(record[1..].iter().map(|word| word.load(Ordering::Relaxed)));
        ClauseId((record[0].load(Ordering::Relaxed) >> 32) as u32)
    }

    /// The states from an initial one up to `last`.
    pub(super) fn ancestry(&self, last: StateId) -> Vec<StateId> {
        let parent =
            |&id: &StateId| Some(StateId(self.record(id)[0].load(Ordering::Relaxed) as u32));
        let mut states: Vec<_> = std::iter::successors(Some(last), |id| {
            parent(id).filter(|&own| own != StateId::NONE)
        })
        .collect();
        states.reverse();
        states
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_state_is_new_to_exactly_one_thread() {
        let table = Table::new(2);
        let insert_all = || {
            let (mut writer, mut new) = (Writer::default(), Vec::new());
            for number in 0..50_000 {
                let candidates = [1, 2].map(|clause| Candidate {
                    clause: ClauseId(clause),
                    parent: StateId::NONE,
                    step: 0,
                });
                let outcome = table.insert(
                    &mut writer,
                    &candidates,
                    &[number, 7],
                    &Limits::default(),
                    |id| new.push(id),
                );
                assert_eq!(outcome, Ok(()));
            }
            new
        };
        let new = std::thread::scope(|scope| {
            [scope.spawn(insert_all), scope.spawn(insert_all)].map(|own| own.join().unwrap())
        })
        .concat();
        let stored = new.iter().map(|&id| {
            let mut words = Vec::new();
            (table.read().fetch(id, &mut words).0, words)
        });
        assert_eq!(new.len(), 100_000);
        assert_eq!(std::collections::BTreeSet::from_iter(stored).len(), 100_000);
    }
}
