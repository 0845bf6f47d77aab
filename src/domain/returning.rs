//! Into a call and out of it.
//!
//! A callee starts from the call pattern and reports what became of each of the pattern's leaves.
//! The caller *matches* that report: it describes instances of the caller's own terms, so nothing
//! is unified, and none of the sharing that a unification could cause has to be assumed.

use super::bits::Bits;
use super::state::{Cell, Shape, State};

impl State {
    /// The state at the start of a clause called with this pattern, and the arguments.
    /// The slots of that state hold the leaves of the pattern.
    pub fn enter(&self) -> (State, Vec<Cell>) {
        let mut state = self.clone();
        let leaves = state.leaves.iter().map(|leaf| Some(leaf.cell)).collect();
        let args = std::mem::replace(&mut state.slots, leaves);
        (state, args.into_iter().flatten().collect())
    }

    /// Applies the success pattern of a call, whose slots are what became of `sources`.
    pub fn resume(&mut self, sources: &[Cell], success: &State) {
        self.constrained |= success.constrained;
        let before: Vec<Bits> = sources.iter().map(|&s| self.leaves_of(&[s]).set).collect();
        let own_leaf = |&source: &Cell| match self.shape(source) {
            Shape::Leaf(number) => Some(number),
            _ => None,
        };
        let passed: Vec<Option<usize>> = sources.iter().map(own_leaf).collect();
        let replaced: Bits = passed.iter().flatten().copied().collect();
        // For each source, the leaves that stay and that may hold one of its variables.
        let holders: Vec<Bits> = before
            .iter()
            .map(|leaves| {
                let mut holders = self.with_sharers(leaves);
                holders.subtract(&replaced);
                holders
            })
            .collect();
        let results = self.import(success);
        let after: Vec<_> = results.iter().map(|&r| self.leaves_of(&[r])).collect();
        let reach: Vec<_> = after.iter().map(|a| self.with_sharers(&a.set)).collect();
        for (index, &result) in results.iter().enumerate() {
            if !self.is_free(result) {
                self.may_bind(&holders[index]);
            }
        }
        // Two holders come to share only through variables of the sources, and every variable
        // that those are bound to shows in the results.
        for (index, own) in holders.iter().enumerate().filter(|(_, h)| !h.is_empty()) {
            self.relate(own, &reach[index]);
            if !after[index].linear {
                self.relate(own, own);
            }
            for other in (0..index).filter(|&other| reach[index].meets(&after[other].set)) {
                self.relate(own, &holders[other]);
            }
        }
        for (own, result) in holders.iter().zip(&after) {
            if self.any_exposed(&result.set) {
                self.expose_leaves(own);
            }
        }
        for index in (0..sources.len()).filter(|&index| passed[index].is_none()) {
            self.depend(&before[index], &after[index].set);
            self.depend(&after[index].set, &before[index]);
        }
        for (index, number) in passed.into_iter().enumerate() {
            if let Some(number) = number {
                self.replace(number, results[index], &after[index].set);
            }
        }
        self.settle();
    }
}
