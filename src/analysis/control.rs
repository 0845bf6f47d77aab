//! Control constructs, and the choice of a rule for every other goal.
//!
//! A cut only removes solutions, so it counts as `true`.

use super::clause::{Flow, Walk, DATA};
use super::code::{Code, Finding};
use super::program::{qualified, Definition, Key};
use super::summaries::Summary;
use crate::domain::{Detail, State};
use crate::term::{Node, Symbol, Term};

/// Deeper goals are left to the flag, which bounds the use of the stack.
const MAX_DEPTH: usize = 2_000;

impl Walk<'_> {
    /// Analyses a goal.
    pub fn goal(&mut self, goal: Term, module: Symbol, flow: &mut Flow) -> Code {
        self.forget_if_mutating(flow);
        let Some(state) = flow else {
            return self.unreached(goal, module);
        };
        let cost = state.weight() + 8;
        self.solver.work_left = self.solver.work_left.saturating_sub(cost);
        if self.solver.work_left == 0 || self.solver.nesting > MAX_DEPTH {
            let budget = ["work", "nesting"][usize::from(self.solver.work_left > 0)];
            return self.unknown_because(goal, module, state, |_| Finding::Budget(budget));
        }
        self.solver.nesting += 1;
        let code = self.reachable_goal(goal, module, flow);
        self.solver.nesting -= 1;
        self.forget_if_mutating(flow);
        code
    }

    fn unreached(&mut self, goal: Term, module: Symbol) -> Code {
        let goal = match self.arena.view(goal) {
            Some(("fail" | "false", [])) => return Code::Source(goal),
            Some(("true" | "!", [])) => goal,
            _ => self.from(module, goal),
        };
        self.may_be_outdated = true;
        Code::Unreached(goal)
    }

    /// Follows what the analysis takes to fail. If it succeeds, the proofs of other branches and of
    /// callers do not cover what it has bound.
    pub fn dead_end(&mut self) -> Code {
        let nothing = self.arena.make("true", &[]);
        self.unreached(nothing, self.key.module)
    }

    fn reachable_goal(&mut self, goal: Term, module: Symbol, flow: &mut Flow) -> Code {
        if let Some((module, inner)) = qualified(self.arena, goal) {
            return self.at(2, |walk| walk.goal(inner, module, flow));
        }
        let args = self.args(goal);
        match self.arena.view(goal) {
            Some(("true" | "!" | "$", [])) => Code::Source(goal),
            Some((",", [_, _])) => self.conjunction(goal, module, flow),
            Some((";" | "|", [_, _])) => self.disjunction(args[0], args[1], module, flow),
            Some(("->" | "*->", [_, _])) => self.conditional(goal, module, flow),
            Some(("\\+", [_])) => self.negation(goal, module, flow),
            Some(("call", [_, ..])) => {
                self.keep_variables(goal, flow);
                self.meta_call(goal, args[0], &args[1..], module, flow)
            }
            // The predicate `[]` can be called from a clause, but not through call/1.
            None if !args.is_empty() => self.unknown_if_reached(goal, module, flow),
            Some((":", [_, _])) | None => self.meta_call(goal, goal, &[], module, flow),
            Some(_) => self.predicate_call(goal, module, flow),
        }
    }

    fn conjunction(&mut self, mut rest: Term, module: Symbol, flow: &mut Flow) -> Code {
        let length = self.path.len();
        let mut goals = Vec::new();
        while let (Some((",", &[first, next])), true) = (self.arena.view(rest), flow.is_some()) {
            goals.push(self.at(1, |walk| walk.goal(first, module, flow)));
            if self.unfolding == 0 {
                self.path.push(2);
            }
            rest = next;
        }
        goals.push(self.goal(rest, module, flow));
        self.path.truncate(length);
        Code::Sequence(goals)
    }

    fn conditional(&mut self, goal: Term, module: Symbol, flow: &mut Flow) -> Code {
        let parts = (self.args(goal).into_iter().enumerate())
            .map(|(index, part)| self.at(index + 1, |walk| walk.goal(part, module, flow)))
            .collect();
        self.around(goal, parts)
    }

    fn disjunction(&mut self, left: Term, right: Term, module: Symbol, flow: &mut Flow) -> Code {
        let (slots, mut other) = (self.slots, flow.clone());
        let first = match self.arena.view(left) {
            Some(("->" | "*->", &[test, _])) => {
                self.refute(test, module, &mut other);
                self.at(1, |walk| walk.conditional(left, module, flow))
            }
            // The sequence tells the writer that this is no condition, whatever it becomes.
            _ => Code::Sequence(vec![self.at(1, |walk| walk.goal(left, module, flow))]),
        };
        let second = self.at(2, |walk| walk.goal(right, module, &mut other));
        join(flow, other, slots);
        Code::Around(self.arena.symbol(";"), vec![first, second])
    }

    /// `\+ Goal` and `not(Goal)` bind nothing.
    pub fn negation(&mut self, goal: Term, module: Symbol, flow: &mut Flow) -> Code {
        let inner = self.args(goal)[0];
        let code = self.at(1, |walk| walk.goal(inner, module, &mut flow.clone()));
        self.refute(inner, module, flow);
        let code = Code::Around(self.arena.symbol("\\+"), vec![code]);
        match flow {
            Some(_) => code,
            None => Code::Sequence(vec![code, self.dead_end()]),
        }
    }

    /// Learns from the failure of a test. No module can redefine these ISO built-ins.
    fn refute(&mut self, test: Term, module: Symbol, flow: &mut Flow) {
        let (Some(state), Some(key)) = (flow.as_mut(), Key::of_goal(self.arena, module, test))
        else {
            return;
        };
        let Some(("var" | "nonvar" | "ground", &[term])) = self.arena.view(test) else {
            return;
        };
        if !matches!(self.solver.program.resolve(key).1, Definition::Builtin(_)) {
            return;
        }
        let cell = self.build(term, DATA, state);
        let possible = match self.arena.name(key.name) {
            Some("var") => !state.is_free(cell),
            Some("nonvar") => state.assume_unbound(cell),
            _ => !state.is_ground(cell),
        };
        flow.take_if(|_| !possible);
    }

    /// The construct of `goal` around new parts.
    pub fn around(&self, goal: Term, parts: Vec<Code>) -> Code {
        match self.arena.node(goal) {
            Node::App(name, _) => Code::Around(name, parts),
            _ => Code::Source(goal),
        }
    }

    fn predicate_call(&mut self, goal: Term, module: Symbol, flow: &mut Flow) -> Code {
        let resolved = Key::of_goal(self.arena, module, goal)
            // `foo()` is called as `foo`, but is rare enough to be left to the system.
            .filter(|key| key.arity > 0 || !matches!(self.arena.node(goal), Node::App(..)))
            .map(|key| self.solver.program.resolve(key));
        let code = match resolved {
            Some((_, Definition::Pending)) => {
                self.solver.postpone(self.task);
                *flow = None;
                Some(Code::Source(goal))
            }
            Some((_, Definition::Static(index))) => {
                Some(self.static_call(goal, index, module, flow))
            }
            Some((_, Definition::Tabled(index))) => self.tabled_call(goal, index, module, flow),
            Some((_, Definition::Facts(facts))) => self.may_wake(goal, flow, |walk, flow| {
                walk.fact_call(goal, facts, module, flow)
            }),
            Some((key, Definition::Builtin(summary))) => {
                let code = self.built_in(goal, key, summary, module, flow);
                let is_refuted =
                    flow.is_none() && summary != Summary::Never && !summary.calls_goals();
                code.map(|code| match is_refuted {
                    true => Code::Sequence(vec![code, self.dead_end()]),
                    false => code,
                })
            }
            Some((_, Definition::Idle)) => Some(Code::Instead {
                unflagged: Box::new(Code::Generated(self.assumed(goal, module))),
                source: self.from(module, goal),
            }),
            Some((_, Definition::TooLarge)) => flow.as_mut().map(|state| {
                self.unknown_because(goal, module, state, |_| Finding::Budget("clause_size"))
            }),
            Some((_, Definition::Unknown)) | None => None,
        };
        code.unwrap_or_else(|| self.unknown_if_reached(goal, module, flow))
    }

    pub fn unknown_if_reached(&mut self, goal: Term, module: Symbol, flow: &mut Flow) -> Code {
        match flow {
            Some(state) => self.unknown(goal, module, state),
            None => self.unreached(goal, module),
        }
    }
}

/// Merges two branches. Variables from `slots` on were made inside them.
pub fn join(flow: &mut Flow, other: Option<State>, slots: usize) {
    *flow = match (flow.take(), other) {
        (Some(left), Some(right)) => Some(left.join(right, slots, Detail::All)),
        (left, right) => left.or(right),
    };
}
