//! Copies of terms, also where the copy is at once unified with parts of its original.

use super::bits::Bits;
use super::pattern::Detail;
use super::state::{Cell, Shape, State};
use super::unify::Unified;
use rustc_hash::FxHashSet;

impl State {
    /// A copy of a term, with new variables.
    pub fn copy(&mut self, cell: Cell) -> Cell {
        self.copy_keeping(cell, &Bits::default())
    }

    /// Unifies a copy of `source` with `target`.
    ///
    /// Where both hold the same term, as in `copy_term(T-Free, T1-Free)`, a variant meets its
    /// original. Solved first, that binds each new variable to the one it was made from, so it
    /// needs no check and leaves a copy in which those variables are kept.
    pub fn copy_onto(&mut self, source: Cell, target: Cell) -> Unified {
        let copy = match self.constrained || self.is_exposed(&[source]) {
            // The copy of an attribute would wake.
            true => self.copy(source),
            false => self.copy_keeping(source, &self.leaves_in_place(source, target)),
        };
        self.unify(target, copy)
    }

    /// The leaves that stand at the same position of both terms.
    fn leaves_in_place(&self, left: Cell, right: Cell) -> Bits {
        let (mut found, mut met) = (Bits::default(), FxHashSet::default());
        let mut work = vec![(left, right)];
        while let Some((left, right)) = work.pop() {
            match (self.shape(left), self.shape(right)) {
                (Shape::Leaf(a), Shape::Leaf(b)) if a == b => {
                    found.insert(a);
                }
                (Shape::Compound(f, xs), Shape::Compound(g, ys))
                    if f == g && xs.len() == ys.len() && met.insert((left, right)) =>
                {
                    work.extend(xs.iter().copied().zip(ys.iter().copied()))
                }
                _ => {}
            }
        }
        found
    }

    /// Renames all variables but those of the leaves `kept`. No two variables become one, so
    /// all that holds within the term holds within the copy.
    fn copy_keeping(&mut self, cell: Cell, kept: &Bits) -> Cell {
        let (mut pattern, sources) = self.project(&[(cell, Detail::All)]);
        let leaves = pattern.leaves.iter().map(|leaf| Some(leaf.cell));
        pattern.slots.extend(leaves);
        let copies = self.import(&pattern);
        if kept.is_empty() {
            return copies[0];
        }
        let near_kept = self.with_sharers(kept);
        let leaf_of = |cell: &Cell| self.leaves_of(&[*cell]).set;
        let olds: Vec<_> = sources.iter().map(leaf_of).collect();
        let news: Vec<_> = copies[1..].iter().map(leaf_of).collect();
        // An old leaf meets a copy only in a variable of its original that was kept.
        let holders = |old: &Bits| -> Bits {
            let sharers = self.with_sharers(old);
            let holds = |&leaf: &usize| old.meets(&near_kept) && near_kept.contains(leaf);
            sharers.iter().filter(holds).collect()
        };
        let holders: Vec<_> = olds.iter().map(holders).collect();
        for (new, holders) in news.iter().zip(&holders) {
            self.relate(new, holders);
        }
        for ((old, new), &source) in olds.iter().zip(&news).zip(&sources) {
            if old.within(kept) {
                new.iter().for_each(|leaf| self.replace(leaf, source, old));
            }
        }
        copies[0]
    }
}
