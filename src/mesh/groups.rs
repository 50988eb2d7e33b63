//! Two ways to group numbered things.

/// Values sorted into numbered lists, all in one allocation.
pub struct Lists<T> {
    starts: Vec<u32>,
    values: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Sorts `(list, value)` pairs into `count` lists, keeping their order.
    pub fn new(count: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts = vec![0u32; count + 2];
        pairs.clone().for_each(|(list, _)| starts[list as usize + 2] += 1);
        for list in 2..starts.len() {
            starts[list] += starts[list - 1];
        }
        let mut values = vec![T::default(); starts[count + 1] as usize];
        pairs.for_each(|(list, value)| {
            let next = &mut starts[list as usize + 1];
            values[*next as usize] = value;
            *next += 1;
        });
        starts.pop();
        Self { starts, values }
    }

    /// Like [`Self::new`], but each list is sorted and holds no value twice.
    pub fn of_sets(count: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) -> Self
    where
        T: Ord,
    {
        let (mut lists, mut sets) = (Self::new(count, pairs), Self { starts: vec![0], values: Vec::new() });
        for list in 0..count {
            let values = lists.get_mut(list);
            values.sort_unstable();
            sets.values.extend(values.chunk_by(T::eq).map(|equal| equal[0]));
            sets.starts.push(sets.values.len() as u32);
        }
        sets
    }

    #[inline]
    pub fn of(&self, list: u32) -> &[T] {
        &self.values[self.starts[list as usize] as usize..self.starts[list as usize + 1] as usize]
    }

    pub fn get_mut(&mut self, list: usize) -> &mut [T] {
        &mut self.values[self.starts[list] as usize..self.starts[list + 1] as usize]
    }
}

/// Disjoint sets that can be joined.
pub struct Sets {
    parents: Vec<u32>,
}

impl Sets {
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).collect() }
    }

    /// The lowest member of an item's set.
    pub fn find(&mut self, mut item: u32) -> u32 {
        while self.parents[item as usize] != item {
            let grandparent = self.parents[self.parents[item as usize] as usize];
            self.parents[item as usize] = grandparent;
            item = grandparent;
        }
        item
    }

    pub fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.find(a), self.find(b));
        self.parents[a.max(b) as usize] = a.min(b);
    }

    /// Numbers the sets from zero: gives each item's number, and how many sets there are.
    pub fn numbered(self) -> (Vec<u32>, usize) {
        let (mut numbers, mut count) = (self.parents, 0);
        for item in 0..numbers.len() {
            // A parent comes before its child, so it has its number already.
            let parent = numbers[item] as usize;
            numbers[item] = if parent == item { count } else { numbers[parent] };
            count += u32::from(parent == item);
        }
        (numbers, count as usize)
    }
}
