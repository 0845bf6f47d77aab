//! A map that keeps neighbouring keys together. With a hash table, the translation of a large
//! term spends most of its time on cache misses.

use rustc_hash::FxHashMap;

const PAGE_SIZE: u64 = 256;

/// A value for every key, at first the default one.
#[derive(Default)]
pub struct Paged<T> {
    /// Indexed by [`Paged::slot`].
    pub slots: Vec<T>,
    pages: FxHashMap<u64, usize>,
    last_page: Option<(u64, usize)>,
}

impl<T: Clone + Default> Paged<T> {
    /// Where the value of a key is, now and later.
    pub fn slot(&mut self, key: u64) -> usize {
        let page = key / PAGE_SIZE;
        let start = match self.last_page {
            Some((last, start)) if last == page => start,
            _ => *self.pages.entry(page).or_insert_with(|| {
                let start = self.slots.len();
                self.slots.resize(start + PAGE_SIZE as usize, T::default());
                start
            }),
        };
        self.last_page = Some((page, start));
        start + (key % PAGE_SIZE) as usize
    }
}
