//! Built-ins that call no goal and have a rule of their own.

use super::arguments::{
    implies_ground, is_constant_flag, numbers_all, only_read, only_write, Writing,
};
use super::clause::{Flow, Walk, CLOSURE, DATA};
use super::code::Code;
use super::program::{qualify, Key};
use super::summaries::Summary;
use crate::domain::{Shape, State, Unified};
use crate::term::{Symbol, Term};

impl Walk<'_> {
    /// Returns `None` to have the goal treated as unknown.
    pub fn special(
        &mut self,
        goal: Term,
        key: Key,
        module: Symbol,
        flow: &mut Flow,
    ) -> Option<Code> {
        let args = self.args(goal);
        let state = flow.as_mut()?;
        let site = (goal, module);
        let possible = match (self.arena.name(key.name)?, &args[..]) {
            ("=", &[left, right]) => return self.equation(left, right, flow),
            ("unify_with_occurs_check", &[left, right]) => {
                return self.explicit_check(goal, left, right, flow)
            }
            ("\\=", &[left, right]) => {
                let unflagged = match self.equation(left, right, &mut flow.clone())? {
                    Code::Instead { unflagged, .. } => {
                        Box::new(Code::Around(self.arena.symbol("\\+"), vec![*unflagged]))
                    }
                    _ => return Some(Code::Source(goal)),
                };
                return Some(Code::Instead {
                    unflagged,
                    source: goal,
                });
            }
            ("==", _) => {
                let cells = self.build_all(&args, state);
                if cells.iter().any(|&cell| state.is_ground(cell)) {
                    state.assume_ground(&cells);
                }
                true
            }
            ("var", &[term]) => {
                let cell = self.build(term, DATA, state);
                state.assume_unbound(cell)
            }
            ("ground", &[term]) => {
                let cell = self.build(term, DATA, state);
                let possible = !state.is_free(cell);
                state.assume_ground(&[cell]);
                possible
            }
            // Either side is rebuilt from the other, with the same variables.
            (
                "=.." | "compound_name_arguments" | "random_permutation",
                &[term, ref name @ .., list],
            ) => {
                let cells = self.build_all(&[term, list], state);
                let sides = [0, 1].map(|side| state.part(&[cells[side]], true));
                let result = state.unify(sides[0], sides[1]);
                let name = self.build_all(name, state);
                state.ground(&name);
                return Some(self.checked(site, &[term, list], result, None, flow));
            }
            // A list stands for a dict with a new tag.
            ("dict_pairs", &[dict, tag, pairs]) => {
                let cells = self.build_all(&args, state);
                let left = [cells[0], state.fresh()];
                let sides = [state.part(&left, false), state.part(&cells[1..], false)];
                let result = state.unify(sides[0], sides[1]);
                return Some(self.checked(site, &[dict, tag, pairs], result, None, flow));
            }
            // A list stands for a dict with a new tag. Only `:<` uses all of its left side.
            (name @ (":<" | ">:<"), _) => {
                let cells = self.build_all(&args, state);
                let right = [cells[1], state.fresh()];
                let sides = [
                    state.part(&cells[..1], name == ":<"),
                    state.part(&right, false),
                ];
                let result = state.unify(sides[0], sides[1]);
                return Some(self.checked(site, &args, result, None, flow));
            }
            ("term_variables", &[_, list, _]) => {
                let cells = self.build_all(&args, state);
                let parts = [state.variables(&cells[..1]), cells[2]];
                let whole = state.part(&parts, true);
                let result = state.unify(cells[1], whole);
                return Some(self.checked(site, &[list], result, None, flow));
            }
            // It stores a copy of anything but a bare variable, which it keeps for good.
            ("nb_setval", &[_, value]) => {
                let cell = self.build(value, DATA, state);
                if !state.is_ground(cell) && !matches!(state.shape(cell), Shape::Compound(..)) {
                    return self.summarised(goal, Summary::Mutates, module, flow);
                }
                true
            }
            // Its hooks run with the flag on, and it can only fail or raise an exception.
            ("halt", _) => {
                *flow = None;
                return Some(self.with_hooks(goal, module));
            }
            ("write_term", &[.., options]) => {
                let writing = match only_write(self.arena, options) {
                    true => Writing::Plain,
                    false => Writing::HasOptions,
                };
                return Some(self.writes(goal, writing, &[options], module, state));
            }
            // An atom is a key. A compound would be a function, which runs other code.
            (".", &[_, key, _]) => {
                self.atom(key, state)?;
                return self.lettered(goal, "igp", true, module, flow);
            }
            // A flag of the program can hold any term, with attributes too.
            ("current_prolog_flag", &[name, value]) => {
                let name = self.atom(name, state)?;
                (name != "occurs_check").then_some(())?;
                if !is_constant_flag(name) {
                    let value = self.build(value, DATA, state);
                    return state.is_ground(value).then(|| self.hooked(goal, module));
                }
                return self.lettered(goal, "gg", true, module, flow);
            }
            // An option can leave the variables that have attributes unbound.
            ("numbervars", &[term, ..]) => {
                let cell = self.build(term, DATA, state);
                state.instantiate(&[cell]);
                let letters = ["_gg_", "ggg_"][usize::from(numbers_all(self.arena, args[3]))];
                return self.lettered(goal, letters, true, module, flow);
            }
            ("read_term" | "read_term_from_atom", &[.., options]) => {
                only_read(self.arena, options).then_some(())?;
                return self.lettered(goal, &"gaa"[3 - args.len()..], false, module, flow);
            }
            ("copy_term" | "copy_term_nat" | "duplicate_term", &[original, copy]) => {
                let cells = [original, copy].map(|term| self.build(term, CLOSURE, state));
                let result = state.copy_onto(cells[0], cells[1]);
                return Some(self.checked(site, &[copy], result, Some(1), flow));
            }
            ("memberchk", _) => {
                let cells = self.build_all(&args, state);
                let member = state.part(&cells[1..], false);
                let result = state.unify(cells[0], member);
                // An open list grows.
                state.instantiate(&cells[1..]);
                return Some(self.checked(site, &args, result, None, flow));
            }
            ("retractall", &[head]) => {
                let mut trial = state.clone();
                let cells = [self.build(head, DATA, &mut trial), trial.new_term(false)];
                let result = Unified {
                    possible: true,
                    ..trial.unify(cells[0], cells[1])
                };
                return Some(self.checked(site, &args, result, None, flow));
            }
            ("clause", &[head, body]) => {
                let cells = self.build_all(&args, state);
                let is_new = state.is_free(cells[1]) && !state.may_share(&cells[..1], &cells[1..]);
                let (flag_only, loss) = (self.flag_only(state), self.effects.loss);
                return Some(match self.lettered(goal, "aa", false, module, flow)? {
                    Code::Instead { source, .. } if !flag_only && !self.solver.options.audit => {
                        self.effects.loss = loss;
                        let name = ["checked_clause", "clause_with_new_body"][usize::from(is_new)];
                        let args = [qualify(self.arena, module, head), body];
                        let unflagged = Box::new(Code::Generated(self.runtime(name, &args)));
                        Code::Instead { unflagged, source }
                    }
                    code => code,
                });
            }
            ("format", _) => return self.format(goal, module, state),
            ("must_be" | "is_of_type", &[kind, term]) => {
                if implies_ground(self.arena, kind)? {
                    let cell = self.build(term, DATA, state);
                    state.assume_ground(&[cell]);
                }
                true
            }
            _ => return None,
        };
        flow.take_if(|_| !possible);
        Some(Code::Source(self.from(module, goal)))
    }

    fn atom(&self, term: Term, state: &mut State) -> Option<&str> {
        let cell = self.build(term, DATA, state);
        match state.shape(cell) {
            Shape::Constant(symbol) => self.arena.name(symbol),
            _ => None,
        }
    }
}
