//! The outside: variables that code unknown to the analysis can reach.
//!
//! Such a variable was passed to an unknown goal, or came from one, or has attributes. It occurs
//! only in leaves that are *exposed*. A state claims nothing about these: each may be bound, may
//! repeat a variable and may share with every other. So unknown code can run at any moment, as a
//! woken goal does, and the state stays true. What it says of the other leaves is never lost.

use super::bits::Bits;
use super::state::{Cell, State};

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

    /// Any term may have been changed in place. Only the variables that are not in use yet are
    /// still known to be new.
    pub fn forget(&mut self) {
        let slots = std::mem::take(self).slots;
        let mut unknown = |_| self.new_term(false);
        self.slots = slots.iter().map(|slot| slot.map(&mut unknown)).collect();
        self.expose_leaves(&(0..self.leaves.len()).collect());
    }
}
