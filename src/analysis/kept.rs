//! The code for an equation that keeps its check.
//!
//! The system walks every term that it binds, also to a variable that is used for the first time.
//! In `List = [Head|Tail]` that can be all the data, so such variables are bound outside the check.

use super::clause::Walk;
use super::opening::{conjunction, occurrences};
use crate::domain::State;
use crate::term::{Node, Term};

impl Walk<'_> {
    /// For each argument of `right`, whether it is a variable that nothing else has used. Empty
    /// unless `left` is a variable. Ask before the two are unified.
    pub fn unused_arguments(&self, left: Term, right: Term, state: &State) -> Vec<bool> {
        // A propagator would run between the parts of the equation.
        if !matches!(self.arena.node(left), Node::Var(_)) || state.constrained {
            return Vec::new();
        }
        let is_unused = |&arg: &Term| match self.arena.node(arg) {
            Node::Var(number) => {
                (state.slots.get(self.slot(number))).is_none_or(Option::is_none)
                    && occurrences(self.arena, arg, &[left, right]) == 1
            }
            _ => false,
        };
        self.args(right).iter().map(is_unused).collect()
    }

    /// `left = right` with the check. If `left` is bound, it is first unified with a skeleton of
    /// distinct new variables, which is safe, and then the other arguments are checked.
    pub fn checked_equation(
        &mut self,
        left: Term,
        right: Term,
        unused: &[bool],
        state: &mut State,
    ) -> Term {
        let whole = self.arena.make("unify_with_occurs_check", &[left, right]);
        let (Node::App(name, _), true) = (self.arena.node(right), unused.contains(&true)) else {
            return whole;
        };
        let (mut args, mut checks) = (self.args(right), Vec::new());
        for (arg, _) in args.iter_mut().zip(unused).filter(|pair| !pair.1) {
            let sides = [self.new_variable(None, state), *arg];
            checks.push(self.arena.make("unify_with_occurs_check", &sides));
            *arg = sides[0];
        }
        let skeleton = self.arena.app(name, &args);
        checks.insert(0, self.arena.make("=", &[left, skeleton]));
        let parts = [
            self.arena.make("nonvar", &[left]),
            conjunction(self.arena, &checks),
        ];
        let branches = [self.arena.make("->", &parts), whole];
        self.arena.make(";", &branches)
    }
}
