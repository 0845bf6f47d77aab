//! Writes the clauses of variants: the versions that run with the flag off.
//!
//! After a fall-back the flag is on, so every goal as written is sound. Only code that relies
//! on a proof must not run then, and it is guarded by a test of the call's state.

use super::effects::{self, needs_flag, Effects};
use super::{merge, Output};
use crate::analysis::code::{ClausePlan, Code, RUNTIME};
use crate::analysis::opening::{self, conjunction, occurrences};
use crate::analysis::program::qualify;
use crate::analysis::solver::Solver;
use crate::term::{Arena, Node, Symbol, Term};
use rustc_hash::FxHashMap;

/// The variants that have been given to the host.
#[derive(Default)]
pub struct Versions {
    effects: FxHashMap<usize, Effects>,
    names: FxHashMap<usize, Symbol>,
}

impl Versions {
    /// Writes what an entry still lacks. Returns `None` if it can only run under the flag.
    pub fn emit(
        &mut self,
        solver: &mut Solver,
        arena: &mut Arena,
        output: &mut Output,
        root: usize,
    ) -> Option<(Symbol, Effects)> {
        if needs_flag(&solver.variants[root]) || solver.is_bare_loop(root) {
            return None;
        }
        if !self.effects.contains_key(&root) {
            let found = effects::find(solver, arena, &mut self.effects, root);
            let mut new = found.clone();
            new.retain(|number| self.effects[number].changed);
            let merged = merge::representatives(solver, arena, &self.effects, &new);
            let mut written = Vec::new();
            for &number in &new {
                let key = solver.program.predicates[solver.variants[number].predicate].key;
                let name = match merged.get(&number).filter(|&&first| first != number) {
                    Some(first) => self.names[first],
                    None => {
                        written.push(number);
                        output.new_name(arena, key)
                    }
                };
                self.names.insert(number, name);
            }
            for number in written {
                self.write(solver, arena, output, number);
            }
            for number in found {
                solver.variants[number].forget_code();
            }
        }
        Some((*self.names.get(&root)?, self.effects[&root]))
    }

    fn write(&self, solver: &Solver, arena: &mut Arena, output: &mut Output, number: usize) {
        let variant = &solver.variants[number];
        let predicate = &solver.program.predicates[variant.predicate];
        let clauses: Vec<_> = (variant.clauses.iter().flatten())
            .map(|plan| {
                let writer = Writer {
                    versions: self,
                    solver,
                    module: predicate.key.module,
                    falls_back: self.effects[&number].falls_back,
                    call_state: arena.var(plan.variable_end),
                    variable_end: plan.variable_end + 1,
                    arena,
                    exposed: false,
                    aliasings: Vec::new(),
                    dropped: Vec::new(),
                };
                writer.clause(self.names[&number], plan)
            })
            .collect();
        output.add(arena, predicate, None, &clauses);
    }
}

struct Writer<'a> {
    versions: &'a Versions,
    solver: &'a Solver,
    arena: &'a mut Arena,
    module: Symbol,
    falls_back: bool,
    call_state: Term,
    variable_end: u32,
    /// A goal before this point may have fallen back.
    exposed: bool,
    /// The goals `Variable = Variable` met, and those to leave out.
    aliasings: Vec<Term>,
    dropped: Vec<Term>,
}

impl Writer<'_> {
    fn clause(mut self, name: Symbol, plan: &ClausePlan) -> (Term, Term) {
        let mut args = self
            .arena
            .functor(plan.head)
            .map_or(Vec::new(), |head| head.1.to_vec());
        args.extend(self.falls_back.then_some(self.call_state));
        let head = self.arena.callable(name, &args);
        loop {
            let mut goals = Vec::new();
            self.exposed = false;
            self.goals(&plan.rest, &mut goals);
            let body = opening::join(self.arena, head, &plan.opening, &goals);
            // SWI-Prolog miscompiles the next use of a variable after `V = _` or `V = V`.
            let arena = &*self.arena;
            let is_void = |&goal: &Term| match arena.functor(goal) {
                Some((_, &[left, right])) => {
                    arena.node(left) == arena.node(right)
                        || [left, right]
                            .iter()
                            .any(|&v| occurrences(arena, v, &[head, body]) == 1)
                }
                _ => false,
            };
            let known = self.dropped.len();
            self.dropped
                .extend(self.aliasings.drain(..).filter(is_void));
            if self.dropped.len() == known {
                return (head, body);
            }
        }
    }

    fn term(&mut self, code: &Code) -> Term {
        let mut goals = Vec::new();
        self.goals(code, &mut goals);
        conjunction(self.arena, &goals)
    }

    fn goals(&mut self, code: &Code, goals: &mut Vec<Term>) {
        match code {
            Code::Source(goal) | Code::Generated(goal) => {
                let is_variable = |term: &Term| matches!(self.arena.node(*term), Node::Var(_));
                match self.arena.view(*goal) {
                    Some(("=", [_, _])) if self.dropped.contains(goal) => return,
                    Some(("=", sides @ [_, _])) if sides.iter().all(is_variable) => {
                        self.aliasings.push(*goal)
                    }
                    _ => {}
                }
                goals.push(*goal)
            }
            Code::Data(term) | Code::Constraint(term) => goals.push(*term),
            Code::Sequence(parts) => parts.iter().for_each(|part| self.goals(part, goals)),
            Code::Around(name, parts) => {
                let first_new = self.variable_end + 1;
                let mut args: Vec<_> = parts.iter().map(|part| self.term(part)).collect();
                // The variables of guards must not be free in the goal of `bagof/3`.
                if self.arena.name(*name) == Some("^") {
                    for number in first_new..=self.variable_end {
                        let both = [self.arena.var(number), args[0]];
                        args[0] = self.arena.make("-", &both);
                    }
                }
                if self.arena.name(*name) == Some(";") && !matches!(parts[0], Code::Around(..)) {
                    args[0] = self.not_a_condition(args[0]);
                }
                goals.push(self.arena.app(*name, &args));
            }
            Code::Instead { proved, source } => {
                self.guarded(*source, goals, |writer, goals| writer.goals(proved, goals))
            }
            Code::Call {
                variant,
                args,
                source,
            } => self.call(*variant, args, *source, goals),
            Code::Watched(_, name, args) => goals.push(self.watched(name, args)),
            Code::Recovery(ball, recovery) => {
                if self.falls_back {
                    goals.push(self.watched("recover", &[*ball]));
                }
                self.goals(recovery, goals);
            }
        }
    }

    /// A branch that was no condition must not become one, as by unfolding `call((If -> Then))`.
    fn not_a_condition(&mut self, branch: Term) -> Term {
        match self.arena.view(branch) {
            Some(("->" | "*->", [_, _])) => {
                let nothing = self.arena.make("true", &[]);
                self.arena.make(",", &[branch, nothing])
            }
            _ => branch,
        }
    }

    fn watched(&mut self, name: &str, args: &[Term]) -> Term {
        self.exposed = true;
        let goal = self.arena.make(name, &[&[self.call_state], args].concat());
        let runtime = self.arena.symbol(RUNTIME);
        qualify(self.arena, runtime, goal)
    }

    fn call(&mut self, variant: usize, args: &[Term], source: Term, goals: &mut Vec<Term>) {
        let Some(effects) = self.versions.effects.get(&variant) else {
            goals.extend([self.watched("fall_back", &[]), source]);
            return;
        };
        if !effects.changed {
            goals.push(source);
            return;
        }
        self.guarded(source, goals, |writer, goals| {
            let mut args = args.to_vec();
            args.extend(effects.falls_back.then_some(writer.call_state));
            writer.exposed |= effects.falls_back;
            let goal = writer
                .arena
                .callable(writer.versions.names[&variant], &args);
            let callee = writer.solver.variants[variant].predicate;
            goals.push(match writer.solver.program.predicates[callee].key.module {
                module if module == writer.module => goal,
                module => qualify(writer.arena, module, goal),
            });
        });
    }

    fn guarded(
        &mut self,
        source: Term,
        goals: &mut Vec<Term>,
        write: impl FnOnce(&mut Self, &mut Vec<Term>),
    ) {
        if !std::mem::take(&mut self.exposed) {
            return write(self, goals);
        }
        let mut proved = Vec::new();
        write(self, &mut proved);
        self.exposed = true;
        self.variable_end += 1;
        let fields = [
            self.arena.make("false", &[]),
            self.arena.var(self.variable_end),
        ];
        let flag_off = self.arena.make("state", &fields);
        let parts = [
            self.arena.make("=", &[self.call_state, flag_off]),
            conjunction(self.arena, &proved),
        ];
        let first = self.arena.make("->", &parts);
        goals.push(self.arena.make(";", &[first, source]));
    }
}
