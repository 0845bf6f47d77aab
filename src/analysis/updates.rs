//! Updates in place, as by `setarg/3`.
//!
//! One can change any term, also a ground one. It may outlive backtracking, so it can precede any
//! goal of a predicate that runs one. Such a predicate forgets all that it knows before each goal.
//!
//! It *spares* only the arguments that are unbound, and are still inside no term whenever an update
//! runs, in any of its clauses. No update has been given those, so they are as they were. The
//! outputs of a grammar are such arguments.
//!
//! A woken goal may make an update too. After one, a clause *doubts* all that it could reach.

use super::clause::{variables, Flow, Walk};
use crate::domain::{Cell, State};
use crate::term::Term;

/// Some leaves of a call pattern, which are the first slots of a clause's state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spared(u64);

impl Spared {
    pub const ALL: Spared = Spared(u64::MAX);
    pub const NONE: Spared = Spared(0);

    pub fn and(self, other: Spared) -> Spared {
        Spared(self.0 & other.0)
    }

    fn contains(self, leaf: usize) -> bool {
        leaf < 64 && self.0 >> leaf & 1 == 1
    }

    fn below(self, leaves: usize) -> impl Iterator<Item = usize> {
        (0..leaves).filter(move |&leaf| self.contains(leaf))
    }

    fn retain(self, leaves: usize, keep: impl Fn(usize) -> bool) -> Spared {
        let kept = self.below(leaves).filter(|&leaf| keep(leaf));
        Spared(kept.fold(0, |bits, leaf| bits | 1 << leaf))
    }
}

/// Forgets at the start of a clause. Returns what is still spared.
pub fn enter(state: &mut State, args: &mut [Cell], spared: Spared) -> Spared {
    let leaves = state.slots.len();
    state.slots.extend(args.iter().copied().map(Some));
    let spared = spared.retain(leaves, |leaf| state.is_isolated(leaf));
    state.forget(spared.below(leaves));
    for (arg, renewed) in args.iter_mut().zip(state.slots.drain(leaves..).flatten()) {
        *arg = renewed;
    }
    spared
}

impl Walk<'_> {
    /// Forgets between two goals.
    pub fn forget_if_mutating(&mut self, flow: &mut Flow) {
        self.doubt_if_woken(flow);
        if let (true, Some(state)) = (self.traits.mutates, flow) {
            state.forget(self.spared.below(self.first_slot));
        }
    }

    /// Even a ground term may have variables now, and a goal that could only fail may succeed.
    pub fn doubt_if_woken(&mut self, flow: &mut Flow) {
        // Whatever can wake a goal needs the flag.
        self.traits.wakes_update |= self.solver.options.updates && self.effects.needs_flag;
        if let (true, Some(state)) = (self.traits.wakes_update, flow) {
            state.doubt();
        }
    }

    /// The variables of a goal that is called as a term exist before it runs. So one that a failed
    /// branch has given to an update is not new in the next.
    pub fn keep_variables(&self, goal: Term, flow: &mut Flow) {
        if let (true, Some(state)) = (self.traits.mutates, flow) {
            self.build_all(&variables(self.arena, &[goal]), state);
        }
    }

    /// An update may run now. It can reach all terms but isolated variables, and is `given` more.
    pub fn may_update(&mut self, given: &[Cell], state: &State) {
        if self.traits.mutates {
            self.spared = self.spared.retain(self.first_slot, |leaf| {
                let own = state.slots[leaf].as_slice();
                state.is_isolated(leaf) && !state.may_share(own, given)
            });
        }
    }

    /// The same for a call, whose pattern has a leaf for each of `sources`.
    pub fn call_may_update(&mut self, callee: usize, sources: &[Cell], state: &State) {
        let callee = &self.solver.variants[callee];
        if callee.traits.mutates {
            let at_risk = (0..sources.len()).filter(|&leaf| !callee.spared.contains(leaf));
            let given: Vec<_> = at_risk.map(|leaf| sources[leaf]).collect();
            self.may_update(&given, state);
        }
    }
}
