//! Sets of small numbers that need no allocation below 128.

use smallvec::SmallVec;

/// The last word is never zero, so equal sets have equal representations.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct Bits(SmallVec<[u64; 2]>);

impl Clone for Bits {
    fn clone(&self) -> Self {
        Bits(SmallVec::from_slice(&self.0))
    }
}

impl Bits {
    pub fn single(item: usize) -> Self {
        let mut bits = Bits::default();
        bits.insert(item);
        bits
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, item: usize) -> bool {
        self.0
            .get(item / 64)
            .is_some_and(|word| word >> (item % 64) & 1 == 1)
    }

    /// Returns whether the item is new.
    pub fn insert(&mut self, item: usize) -> bool {
        let new = !self.contains(item);
        if self.0.len() <= item / 64 {
            self.0.resize(item / 64 + 1, 0);
        }
        self.0[item / 64] |= 1 << (item % 64);
        new
    }

    /// Returns whether the item was there.
    pub fn remove(&mut self, item: usize) -> bool {
        let present = self.contains(item);
        if present {
            self.0[item / 64] &= !(1 << (item % 64));
            self.trim();
        }
        present
    }

    pub fn add(&mut self, other: &Bits) {
        if self.0.len() < other.0.len() {
            self.0.resize(other.0.len(), 0);
        }
        self.0.iter_mut().zip(&other.0).for_each(|(a, b)| *a |= b);
    }

    pub fn subtract(&mut self, other: &Bits) {
        self.0.iter_mut().zip(&other.0).for_each(|(a, b)| *a &= !b);
        self.trim();
    }

    pub fn meets(&self, other: &Bits) -> bool {
        self.0.iter().zip(&other.0).any(|(a, b)| a & b != 0)
    }

    pub fn within(&self, other: &Bits) -> bool {
        self.0.len() <= other.0.len() && self.0.iter().zip(&other.0).all(|(a, b)| a & !b == 0)
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        self.0.iter().enumerate().flat_map(|(index, &word)| {
            let rest = |word: &u64| Some(word & (word - 1)).filter(|&rest| rest != 0);
            std::iter::successors((word != 0).then_some(word), rest)
                .map(move |word| index * 64 + word.trailing_zeros() as usize)
        })
    }

    fn trim(&mut self) {
        while self.0.last() == Some(&0) {
            self.0.pop();
        }
    }
}

impl FromIterator<usize> for Bits {
    fn from_iter<I: IntoIterator<Item = usize>>(items: I) -> Self {
        let mut bits = Bits::default();
        for item in items {
            bits.insert(item);
        }
        bits
    }
}
