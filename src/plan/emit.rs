//! Writes the two versions of a variant: one for the flag off, and one for the flag on.
//!
//! The clauses keep their own name. A call of another version is the goal
//! `version(Kind, Variant, Module:Goal)`, for the host to link.

use super::effects::{Profiles, Way};
use crate::analysis::code::{ClausePlan, Code, RUNTIME};
use crate::analysis::opening::{self, conjunction};
use crate::analysis::program::{qualify, Clause};
use crate::analysis::solver::Solver;
use crate::term::{Arena, Symbol, Term};

/// Which version to write.
#[derive(Clone, Copy)]
pub enum Version<'a> {
    /// Each unification has a proof or an explicit check.
    Unflagged,
    /// The flag makes the checks, but for those of goals `binding(Number, Left, Right)`. The
    /// bindings with these numbers are left as written.
    Flagged(&'a [i64]),
}

/// Writes calls and clauses.
pub struct Writer<'a> {
    pub solver: &'a Solver,
    pub profiles: &'a Profiles,
    pub arena: &'a mut Arena,
    pub version: Version<'a>,
    /// The variant whose version is written, or none for a call from outside.
    pub caller: Option<usize>,
    pub bindings: i64,
}

impl Writer<'_> {
    /// The list of `Location-Clause` of a variant.
    pub fn clauses(&mut self, number: usize) -> Term {
        let variant = &self.solver.variants[number];
        let sources = &self.solver.program.predicates[variant.predicate].clauses;
        let clauses: Vec<_> = (sources.iter().zip(variant.clauses.iter().flatten()))
            .map(|(source, plan)| self.clause(source, plan))
            .collect();
        self.arena.list(&clauses)
    }

    fn clause(&mut self, source: &Clause, plan: &ClausePlan) -> Term {
        let mut goals = Vec::new();
        let head = match self.version {
            Version::Unflagged => {
                plan.checks
                    .iter()
                    .for_each(|check| self.goals(check, &mut goals));
                plan.head
            }
            Version::Flagged(_) => self.head_without_outputs(source.head, plan, &mut goals),
        };
        self.goals(&plan.rest, &mut goals);
        let body = opening::join(self.arena, head, &plan.opening, &goals);
        let clause = self.arena.app(source.neck, &[head, body]);
        let location = source
            .location
            .unwrap_or_else(|| self.arena.make("none", &[]));
        self.arena.make("-", &[location, clause])
    }

    fn head_without_outputs(
        &mut self,
        head: Term,
        plan: &ClausePlan,
        goals: &mut Vec<Term>,
    ) -> Term {
        let Some((name, args)) = self.arena.functor(head) else {
            return head;
        };
        let mut args = args.to_vec();
        for (&position, number) in plan.outputs.iter().zip(plan.variable_end..) {
            let output = self.arena.var(number);
            if let Some(binding) = self.binding(output, args[position]) {
                goals.push(binding);
                args[position] = output;
            }
        }
        self.arena.callable(name, &args)
    }

    fn binding(&mut self, left: Term, right: Term) -> Option<Term> {
        let Version::Flagged(as_written) = self.version else {
            return None;
        };
        self.bindings += 1;
        // An update in place may have put the variable into the term, and outlived backtracking.
        let options = &self.solver.options;
        if as_written.contains(&self.bindings) || options.audit || options.lasting_updates {
            return None;
        }
        let number = self.arena.int(self.bindings);
        Some(self.runtime("binding", &[number, left, right]))
    }

    fn runtime(&mut self, name: &str, args: &[Term]) -> Term {
        let (module, goal) = (self.arena.symbol(RUNTIME), self.arena.make(name, args));
        qualify(self.arena, module, goal)
    }

    fn term(&mut self, code: &Code) -> Term {
        let mut goals = Vec::new();
        self.goals(code, &mut goals);
        conjunction(self.arena, &goals)
    }

    fn goals(&mut self, code: &Code, goals: &mut Vec<Term>) {
        let is_flagged = matches!(self.version, Version::Flagged(_));
        match code {
            Code::Source(term) | Code::Generated(term) | Code::Data(term) => goals.push(*term),
            Code::Sequence(parts) => parts.iter().for_each(|part| self.goals(part, goals)),
            Code::Around(name, parts) => goals.push(self.around(*name, parts)),
            Code::Instead { source, .. } if is_flagged => goals.push(*source),
            Code::Instead { unflagged, .. } => self.goals(unflagged, goals),
            Code::Unfolded { body, source } if is_flagged && !self.calls_version(body) => {
                goals.push(*source)
            }
            Code::Unfolded { body, .. } => self.goals(body, goals),
            Code::Binding(goal) => {
                let binding = match self.arena.view(*goal) {
                    Some((_, &[left, right])) => self.binding(left, right),
                    _ => None,
                };
                goals.push(binding.unwrap_or(*goal));
            }
            Code::Unreached(goal) => goals.extend([self.runtime("unreached", &[]), *goal]),
            Code::Call {
                variant,
                args,
                source,
            } => goals.push(self.call(*variant, args).unwrap_or(*source)),
        }
    }

    fn around(&mut self, name: Symbol, parts: &[Code]) -> Term {
        let mut args: Vec<_> = parts.iter().map(|part| self.term(part)).collect();
        // A branch that was no condition must not become one, as by unfolding `call((If -> Then))`.
        if self.arena.name(name) == Some(";")
            && !matches!(parts[0], Code::Around(..))
            && matches!(self.arena.view(args[0]), Some(("->" | "*->", [_, _])))
        {
            let nothing = self.arena.make("true", &[]);
            args[0] = self.arena.make(",", &[args[0], nothing]);
        }
        self.arena.app(name, &args)
    }

    fn calls_version(&self, code: &Code) -> bool {
        let mut found = false;
        code.for_each(&mut |code| {
            if let Code::Call { variant, .. } = *code {
                found |= self.kind(variant).is_some();
            }
        });
        found
    }

    /// The kind of version that a call goes to, if not to the predicate as written.
    pub fn kind(&self, variant: usize) -> Option<&'static str> {
        let profile = self.profiles.get(variant)?;
        match (
            self.version,
            self.profiles.way(self.solver, self.caller, variant),
        ) {
            (Version::Unflagged, _) => profile.changed.then_some("unflagged"),
            (_, Way::Plain) => None,
            (_, Way::Flagged) => Some("flagged"),
            (_, Way::Switched) => Some("switched"),
            (_, Way::Tested) => Some("tested"),
        }
    }

    fn call(&mut self, variant: usize, args: &[Term]) -> Option<Term> {
        let kind = self.kind(variant)?;
        let key = self.solver.program.predicates[self.solver.variants[variant].predicate].key;
        let goal = self.arena.callable(key.name, args);
        let parts = [
            self.arena.make(kind, &[]),
            self.arena.int(variant as i64),
            qualify(self.arena, key.module, goal),
        ];
        Some(self.runtime("version", &parts))
    }
}
