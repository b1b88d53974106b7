//! Many short lists in one vector: the compressed sparse rows in which graphs are stored.

/// Lists that are numbered from 0. Only the last one can grow.
#[derive(Clone, Debug)]
pub(crate) struct FlatLists<T> {
    /// Where each list starts among the `items`, and where the last one ends.
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for FlatLists<T> {
    fn default() -> Self {
        Self {
            starts: vec![0],
            items: Vec::new(),
        }
    }
}

impl<T: Copy + Default> FlatLists<T> {
    /// Sorts `entries` into `count` lists by their numbers, and keeps their order within each list.
    pub(crate) fn grouped(count: usize, entries: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        // Counts sit two places up, so that filling leaves each start in its own place.
        let mut starts = vec![0_u32; count + 2];
        for (list, _) in entries.clone() {
            starts[list + 2] += 1;
        }
        for index in 1..starts.len() {
            starts[index] += starts[index - 1];
        }
        let mut items = vec![T::default(); starts[count + 1] as usize];
        for (list, item) in entries {
            let next = &mut starts[list + 1];
            items[*next as usize] = item;
            *next += 1;
        }
        starts.pop();
        Self { starts, items }
    }
}

impl<T> FlatLists<T> {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(crate) fn get(&self, list: usize) -> &[T] {
        &self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }

    #[inline]
    pub(crate) fn get_mut(&mut self, list: usize) -> &mut [T] {
        &mut self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = &[T]> {
        (0..self.len()).map(|list| self.get(list))
    }

    /// The items of all lists, in order.
    pub(crate) fn items(&self) -> &[T] {
        &self.items
    }

    pub(crate) fn reserve(&mut self, lists: usize, items: usize) {
        self.starts.reserve(lists);
        self.items.reserve(items);
    }

    #[inline]
    pub(crate) fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.starts.push(self.items.len() as u32);
    }

    pub(crate) fn clear(&mut self) {
        self.starts.truncate(1);
        self.items.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn grouping_keeps_the_order_within_each_list() {
        let mut lists = FlatLists::grouped(3, [(2, 'b'), (0, 'c'), (2, 'a')].into_iter());
        lists.push(['d']);
        assert_eq!(
            Vec::from_iter(lists.iter().map(String::from_iter)),
            ["c", "", "ba", "d"]
        );
    }
}
