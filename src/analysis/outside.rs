//! Goals that meet the outside: unknown code, hooks and woken goals.

use super::clause::{variables, Flow, Walk, DATA};
use super::code::{Code, Finding};
use super::program::{qualify, Key};
use super::summaries::Summary;
use super::updates::Spared;
use crate::domain::{Cell, Shape, State};
use crate::term::{Symbol, Term};

/// What switching the flag on and off again costs, in checks of a small term.
const SWITCH_LOSS: u32 = 8;

impl Walk<'_> {
    /// A goal that the analysis cannot follow may do anything with its variables, now or later.
    pub fn unknown(&mut self, goal: Term, module: Symbol, state: &mut State) -> Code {
        let key = Key::of_goal(self.arena, module, goal);
        self.unknown_because(goal, module, state, |open| Finding::Unknown { key, open })
    }

    pub fn unknown_because(
        &mut self,
        goal: Term,
        module: Symbol,
        state: &mut State,
        finding: impl FnOnce(bool) -> Finding,
    ) -> Code {
        let open = self.open_variables(&[goal], state);
        let cells = self.build_all(&open, state);
        self.meet_outside(&cells, state);
        self.note(finding(!open.is_empty()));
        Code::Source(self.from(module, goal))
    }

    pub fn meet_outside(&mut self, cells: &[Cell], state: &mut State) {
        state.expose(cells);
        self.traits.mutates |= self.solver.options.updates;
        self.may_update(&[], state);
        self.effects.needs_flag = true;
        self.may_be_outdated = true;
        (self.traits.meets_outside, self.traits.exposes) = (true, true);
    }

    pub fn is_exposed(&self, terms: &[Term], state: &mut State) -> bool {
        state.has_exposed() && {
            let cells = self.build_all(&variables(self.arena, terms), state);
            state.is_exposed(&cells)
        }
    }

    /// Applies the rule for a goal that unifies its arguments. If some are exposed, that may wake
    /// unknown code in its midst, and may hand attributes from one argument to another.
    pub fn may_wake(
        &mut self,
        goal: Term,
        flow: &mut Flow,
        rule: impl FnOnce(&mut Self, &mut Flow) -> Option<Code>,
    ) -> Option<Code> {
        let is_exposed = self.is_exposed(&[goal], flow.as_mut()?);
        let code = rule(self, flow)?;
        self.effects.needs_flag |= is_exposed;
        if let (true, Some(state)) = (is_exposed, flow) {
            let cells = self.build_all(&variables(self.arena, &[goal]), state);
            state.expose(&cells);
        }
        Some(code)
    }

    /// Returns `None` to have the goal treated as unknown.
    pub fn built_in(
        &mut self,
        goal: Term,
        key: Key,
        summary: Summary,
        module: Symbol,
        flow: &mut Flow,
    ) -> Option<Code> {
        let (name, args) = (self.arena.name(key.name)?, self.args(goal));
        let is_meta = summary.calls_goals();
        if is_meta {
            self.keep_variables(goal, flow);
        }
        // A change of clauses can withdraw all proofs, and the flag is on from there.
        self.effects.switches |= matches!(
            name,
            "assert" | "asserta" | "assertz" | "retract" | "retractall" | "erase"
        );
        let rule = |walk: &mut Self, flow: &mut Flow| match summary {
            Summary::Meta => walk.special_meta(goal, key, module, flow),
            Summary::Special => walk.special(goal, key, module, flow),
            _ => walk.summarised(goal, summary, module, flow),
        };
        // These rules follow each binding, or the goal can bind only the arguments listed.
        let bound = match (name, summary) {
            _ if is_meta => &args[..],
            ("=" | "\\=" | "unify_with_occurs_check", _) => &args[..],
            ("is", _) => &args[..1],
            ("var" | "==" | "\\==" | "<" | ">" | "=<" | ">=" | "=:=" | "=\\=", _) => &[],
            (_, Summary::AtomicTest | Summary::BoundTest | Summary::Never) => &[],
            (_, Summary::Hooked | Summary::Reports) => &[],
            _ => return self.may_wake(goal, flow, rule),
        };
        self.effects.needs_flag |= self.is_exposed(bound, flow.as_mut()?);
        let code = rule(self, flow)?;
        if let (true, Some(state)) = (is_meta, flow) {
            self.effects.needs_flag |= self.is_exposed(bound, state);
        }
        Some(code)
    }

    /// A goal that runs unknown code, but seldom or for long, so that a switch for it will do.
    pub fn with_hooks(&mut self, goal: Term, module: Symbol) -> Code {
        (self.effects.switches, self.traits.exposes) = (true, true);
        self.may_be_outdated = true;
        if self.solver.options.updates {
            (self.traits.mutates, self.spared) = (true, Spared::NONE);
        }
        self.under_flag(goal, module)
    }

    /// A goal as written, which gets the flag for itself in an unflagged version.
    pub fn under_flag(&mut self, goal: Term, module: Symbol) -> Code {
        let args = [self.mode(), qualify(self.arena, module, goal)];
        Code::Instead {
            unflagged: Box::new(Code::Generated(self.runtime("with_hooks", &args))),
            source: self.from(module, goal),
        }
    }

    /// A goal of known effect whose checks the flag makes.
    pub fn briefly_flagged(&mut self, goal: Term, module: Symbol) -> Code {
        self.effects.switches = true;
        self.effects.loss += SWITCH_LOSS;
        let args = [self.mode(), qualify(self.arena, module, goal)];
        Code::Generated(self.runtime("flagged", &args))
    }

    /// Code that only makes up for the flag.
    pub fn unflagged_only(&mut self, code: Code) -> Code {
        Code::Instead {
            unflagged: Box::new(code),
            source: self.arena.make("true", &[]),
        }
    }

    /// Whether one of some variables may hold more than a constant.
    pub fn may_be_large(&self, variables: &[Term], state: &mut State) -> bool {
        variables.iter().any(|&variable| {
            let cell = self.build(variable, DATA, state);
            !state.is_free(cell) && !matches!(state.shape(cell), Shape::Constant(_))
        })
    }

    /// Whether `pattern = other` is a [`Code::Binding`] by virtue of `pattern`.
    pub fn is_dear_binding(&self, pattern: Term, other: Term, state: &mut State) -> bool {
        let cells = self.build_all(&[pattern, other], state);
        let leaves = state.leaves_of(&cells[..1]);
        !leaves.is_ground()
            && leaves.linear
            && !state.may_share(&cells[..1], &cells[1..])
            && self.may_be_large(&variables(self.arena, &[other]), state)
    }
}
