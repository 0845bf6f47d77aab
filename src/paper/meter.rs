//! The budget of a search.

use std::cell::Cell;

use crate::error::{Error, Interrupt, Result};
use crate::term::Arena;

/// Counts steps against a budget, and lets the host interrupt.
pub struct Meter<'a> {
    interrupt: &'a Interrupt<'a>,
    left: Cell<u64>,
}

impl<'a> Meter<'a> {
    /// So that mere size never exhausts a budget.
    const FREE_STEPS_PER_TERM: u64 = 32;

    /// Allows `budget` steps beyond what is linear in the input, which `arena` holds.
    pub fn new(budget: u64, arena: &Arena, interrupt: &'a Interrupt<'a>) -> Self {
        let free = Self::FREE_STEPS_PER_TERM * arena.len() as u64;
        Self {
            interrupt,
            left: budget.saturating_add(free).into(),
        }
    }

    /// A step of a pass that is linear anyway. It costs nothing.
    #[inline]
    pub fn tick(&self) -> Result<()> {
        self.interrupt.tick()
    }

    /// Steps of work that may grow faster than the input.
    pub fn spend(&self, steps: usize) -> Result<()> {
        let left = self.left.get().checked_sub(steps as u64);
        self.left
            .set(left.ok_or(Error::Resource("safe_unify_search_budget"))?);
        if steps > 256 {
            self.interrupt.poll()
        } else {
            self.tick()
        }
    }
}
