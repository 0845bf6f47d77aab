//! Knowledge that a withdrawal in the middle of a clause makes wrong.
//!
//! After one, a callee runs its new clauses, and may have returned other terms than the state has.
//! The flag makes up for a skipped check, but not for code that rests on the form of those terms.

use super::clause::Walk;
use super::code::Code;
use crate::domain::{Shape, State};
use crate::term::{Node, Symbol, Term};

/// A term with shared parts can be huge as a tree.
const MAX_COMPARED: usize = 256;

impl Walk<'_> {
    /// Whether a term is a variable whose form may not be what the state says.
    ///
    /// A form that it had before the first call is safe, as a binding only fills in leaves.
    pub fn has_doubtful_form(&self, term: Term, state: &State) -> bool {
        match self.arena.node(term) {
            Node::Var(number) if self.may_be_outdated => (self.at_neck.as_ref())
                .is_none_or(|before| !has_same_form(self.slot(number), before, state)),
            _ => false,
        }
    }

    /// `code` while the proofs stand, and else the goal as written.
    pub fn unless_withdrawn(&mut self, code: Code, goal: Term, module: Symbol) -> Code {
        let test = Code::Generated(self.runtime("is_current", &[]));
        let [then, or] = ["->", ";"].map(|name| self.arena.symbol(name));
        let as_written = self.under_flag(goal, module);
        Code::Around(or, vec![Code::Around(then, vec![test, code]), as_written])
    }
}

/// Whether all that `now` knows of the form of a variable was known `before`.
fn has_same_form(slot: usize, before: &State, now: &State) -> bool {
    let cell = |state: &State| state.slots.get(slot).copied().flatten();
    let Some(pair) = cell(before).zip(cell(now)) else {
        return false;
    };
    let mut work = vec![pair];
    for _ in 0..MAX_COMPARED {
        let Some((old, new)) = work.pop() else {
            return true;
        };
        match (before.shape(old), now.shape(new)) {
            (_, Shape::Ground | Shape::Leaf(_)) if !now.is_free(new) => {}
            (Shape::Constant(left), Shape::Constant(right)) if left == right => {}
            (Shape::Compound(left, olds), Shape::Compound(right, news))
                if left == right && olds.len() == news.len() =>
            {
                work.extend(olds.iter().copied().zip(news.iter().copied()));
            }
            _ => return false,
        }
    }
    false
}
