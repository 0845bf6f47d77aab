//! The outside: variables that code unknown to the analysis can reach.
//!
//! Such a variable was passed to an unknown goal, or came from one, or has attributes. It occurs
//! only in leaves that are *exposed*. A state claims nothing about these: each may be bound, may
//! repeat a variable and may share with every other. So unknown code can run at any moment, as a
//! woken goal does, and the state stays true. What it says of the other leaves is never lost.

use rustc_hash::FxHashMap;

use super::bits::Bits;
use super::state::{Cell, Shape, State};

/// How many levels of a term [`State::doubt`] keeps.
const MAX_KEPT_DEPTH: usize = 32;

impl State {
    fn exposed_leaves(&self) -> Bits {
        let mut exposed: Bits = (0..self.leaves.len())
            .filter(|&number| self.leaves[number].exposed)
            .collect();
        exposed.subtract(&self.spare_leaves);
        exposed
    }

    pub(super) fn any_exposed(&self, set: &Bits) -> bool {
        set.iter().any(|number| self.leaves[number].exposed)
    }

    pub(super) fn expose_leaves(&mut self, set: &Bits) {
        if set.is_empty() {
            return;
        }
        set.iter().for_each(|n| self.leaves[n].exposed = true);
        let all = self.exposed_leaves();
        self.may_bind(&all);
        self.relate(&all, &all);
    }

    /// Whether the outside may reach any variable of this state.
    pub fn has_exposed(&self) -> bool {
        !self.exposed_leaves().is_empty()
    }

    /// Whether the outside may reach a variable of these terms.
    pub fn is_exposed(&self, cells: &[Cell]) -> bool {
        self.any_exposed(&self.leaves_of(cells).set)
    }

    /// Unknown code gets these terms.
    pub fn expose(&mut self, cells: &[Cell]) {
        self.expose_leaves(&self.with_sharers(&self.leaves_of(cells).set));
    }

    /// A term that unknown code has made.
    pub fn exposed_term(&mut self) -> Cell {
        let cell = self.new_term(false);
        self.expose(&[cell]);
        cell
    }

    /// Whether a slot holds an unbound variable that is inside no term, and is not exposed.
    pub fn is_isolated(&self, slot: usize) -> bool {
        let Some(Shape::Leaf(number)) = self.slots[slot].map(|cell| self.shape(cell)) else {
            return false;
        };
        let leaf = &self.leaves[number];
        let mut terms = self.slots.iter().flatten();
        let holds_it = |&cell: &Cell| {
            matches!(self.shape(cell), Shape::Compound(..))
                && self.leaves_of(&[cell]).set.contains(number)
        };
        leaf.free && !leaf.exposed && leaf.shares.is_empty() && !terms.any(holds_it)
    }

    /// Any term may have been changed in place. An update needs a term to change and one to store,
    /// so it cannot have reached the variables that are not in use yet, nor an isolated one. Those
    /// in the slots `spared` stay as they are.
    pub fn forget(&mut self, spared: impl IntoIterator<Item = usize>) {
        let old = std::mem::take(self);
        let isolated = spared.into_iter().filter(|&slot| old.is_isolated(slot));
        let kept: Vec<_> = isolated
            .filter_map(|slot| Some((old.resolve(old.slots[slot]?), self.fresh())))
            .collect();
        let first_unknown = self.leaves.len();
        let mut renew = |cell| match kept.iter().find(|kept| kept.0 == old.resolve(cell)) {
            Some(kept) => kept.1,
            None => self.new_term(false),
        };
        self.slots = old.slots.iter().map(|slot| slot.map(&mut renew)).collect();
        self.expose_leaves(&(first_unknown..self.leaves.len()).collect());
    }

    /// A woken goal may have changed a term in place. It cannot reach an unbound variable that is
    /// not exposed, nor a compound that holds one. Those stay, and all else is forgotten.
    pub fn doubt(&mut self) {
        let old = std::mem::take(self);
        let mut renewed = FxHashMap::default();
        let slots = old.slots.iter().map(|slot| match slot {
            Some(cell) => self.renew(&old, *cell, 0, &mut renewed).map(Some),
            None => Some(None),
        });
        let Some(slots) = slots.collect() else {
            *self = old;
            return self.forget([]);
        };
        (self.slots, self.constrained) = (slots, old.constrained);
        let unknown = (0..self.leaves.len()).filter(|&number| !self.leaves[number].free);
        self.expose_leaves(&unknown.collect());
    }

    /// What [`State::doubt`] leaves of a term of `old`, unless that is too deep.
    fn renew(
        &mut self,
        old: &State,
        cell: Cell,
        depth: usize,
        renewed: &mut FxHashMap<Cell, Cell>,
    ) -> Option<Cell> {
        let cell = old.resolve(cell);
        let is_private = |number: usize| {
            let leaf = &old.leaves[number];
            leaf.free && !leaf.exposed && leaf.shares.is_empty()
        };
        if let Some(&known) = renewed.get(&cell) {
            return Some(known);
        } else if !old.leaves_of(&[cell]).set.iter().any(is_private) {
            return Some(self.new_term(false));
        }
        let new = match old.shape(cell) {
            Shape::Compound(name, args) => {
                (depth < MAX_KEPT_DEPTH).then_some(())?;
                let renew = |&arg| self.renew(old, arg, depth + 1, renewed);
                let args: Vec<_> = args.iter().map(renew).collect::<Option<_>>()?;
                self.compound(name, &args)
            }
            _ => self.fresh(),
        };
        renewed.insert(cell, new);
        Some(new)
    }
}
