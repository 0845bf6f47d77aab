//! `=/2` and `unify_with_occurs_check/2`, and the code for an equation that keeps its check.
//!
//! The system walks every term that it binds, also to a variable that is used for the first time.
//! In `List = [Head|Tail]` that can be all the data, so such variables are bound outside the check.

use super::clause::{Flow, Walk, CLOSURE};
use super::code::Code;
use super::opening::{conjunction, occurrences};
use crate::domain::{State, Unified};
use crate::term::{Node, Term};

impl Walk<'_> {
    fn equate(&mut self, left: Term, right: Term, state: &mut State) -> Unified {
        let cells = [left, right].map(|term| self.build(term, CLOSURE, state));
        state.unify(cells[0], cells[1])
    }

    pub fn equation(&mut self, left: Term, right: Term, flow: &mut Flow) -> Option<Code> {
        let state = flow.as_mut()?;
        // First, as building a term uses its variables.
        let unused = self.unused_arguments(left, right, state);
        let is_binding =
            self.is_dear_binding(left, right, state) || self.is_dear_binding(right, left, state);
        let result = self.equate(left, right, state);
        let source = self.arena.make("=", &[left, right]);
        let checking = match (result.proof, self.solver.options.raising) {
            (None, false) => self.checked_equation(left, right, &unused, state),
            (None, true) if !state.constrained => self.runtime("unify_or_raise", &[left, right]),
            _ => {
                let site = (source, self.key.module);
                return Some(
                    match self.checked(site, &[left, right], result, None, flow) {
                        Code::Source(goal) if is_binding => Code::Binding(goal),
                        code => code,
                    },
                );
            }
        };
        self.note_unification(result, &[left, right], Some(state));
        flow.take_if(|_| !result.possible);
        let unflagged = Box::new(Code::Generated(checking));
        Some(Code::Instead { unflagged, source })
    }

    pub fn explicit_check(
        &mut self,
        source: Term,
        left: Term,
        right: Term,
        flow: &mut Flow,
    ) -> Option<Code> {
        let result = self.equate(left, right, flow.as_mut()?);
        self.note_unification(result, &[left, right], flow.as_ref());
        flow.take_if(|_| !result.possible);
        // Once the proof is withdrawn, `=` would raise an error where this goal fails.
        if result.proof.is_none() || self.solver.options.raising {
            return Some(Code::Source(source));
        }
        let mut goals = vec![Code::Generated(self.arena.make("=", &[left, right]))];
        goals.extend(self.audit(&[left], result.proof));
        let unflagged = Box::new(Code::Sequence(goals));
        Some(Code::Instead { unflagged, source })
    }

    /// For each argument of `right`, whether it is a variable that nothing else has used. Empty
    /// unless `left` is a variable. Ask before the two are unified.
    fn unused_arguments(&self, left: Term, right: Term, state: &State) -> Vec<bool> {
        // A propagator would run between the parts of the equation.
        if !matches!(self.arena.node(left), Node::Var(_)) || state.constrained {
            return Vec::new();
        }
        let is_unused = |&arg: &Term| {
            self.is_unused(arg, state) && occurrences(self.arena, arg, &[left, right]) == 1
        };
        self.args(right).iter().map(is_unused).collect()
    }

    /// `left = right` with the check. If `left` is bound, it is first unified with a skeleton of
    /// distinct new variables, which is safe, and then the other arguments are checked.
    fn checked_equation(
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
        let mut tests = vec![self.arena.make("nonvar", &[left])];
        // After a withdrawal a callee may have returned attributes, which would wake in between.
        if self.may_be_outdated {
            tests.push(self.runtime("is_current", &[]));
        }
        let parts = [&tests, &checks].map(|goals| conjunction(self.arena, goals));
        let branches = [self.arena.make("->", &parts), whole];
        self.arena.make(";", &branches)
    }
}
