//! Calls of predicates that have clauses: static, tabled and dynamic.

use super::clause::{Flow, Walk, CLOSURE, DATA};
use super::code::{Code, Finding, Risk};
use super::opening::occurrences;
use super::program::{qualify, Key};
use super::solver::Instance;
use crate::domain::{Cell, Shape, State, Unified};
use crate::term::{Symbol, Term};

impl Walk<'_> {
    pub fn static_call(
        &mut self,
        goal: Term,
        index: usize,
        module: Symbol,
        flow: &mut Flow,
    ) -> Code {
        let source = self.from(module, goal);
        let Some(state) = flow else {
            return Code::Source(source);
        };
        let mut args = self.args(goal).to_vec();
        let (mut cells, mut before) = (Vec::with_capacity(args.len()), Vec::new());
        for (position, arg) in args.iter_mut().enumerate() {
            let predicate = &self.solver.program.predicates[index];
            let detail = [DATA, CLOSURE][usize::from(predicate.called[position])];
            if predicate.qualifies[position] {
                *arg = self.meta_argument(*arg, module, state, &mut before);
            }
            cells.push(self.build(*arg, detail, state));
        }
        let Some((variant, sources)) = self
            .solver
            .call(self.arena, self.task, index, state, &cells)
        else {
            return self.unknown_because(goal, module, state, |_| Finding::Budget("variants"));
        };
        if variant != self.task.0 && self.solver.is_bare_loop(variant) {
            return self.unknown(goal, module, state);
        }
        match &self.solver.variants[variant].success {
            Some(success) => state.resume(&sources, success),
            None => *flow = None,
        }
        self.note(Finding::Call(variant));
        let call = Code::Call {
            variant,
            args,
            source,
        };
        if before.is_empty() {
            return call;
        }
        before.push(call);
        Code::Sequence(before)
    }

    /// An argument as a meta-predicate receives it: with one module in front.
    fn meta_argument(
        &mut self,
        arg: Term,
        module: Symbol,
        state: &mut State,
        before: &mut Vec<Code>,
    ) -> Term {
        let colon = self.arena.symbol(":");
        let cell = self.build(arg, CLOSURE, state);
        let is_bare = |cell| match state.shape(cell) {
            Shape::Compound(name, args) => name != colon || args.len() != 2,
            Shape::Constant(_) => true,
            _ => state.is_free(cell),
        };
        match state.shape(cell) {
            _ if is_bare(cell) => qualify(self.arena, module, arg),
            Shape::Compound(_, &[_, inner]) if is_bare(inner) => arg,
            _ => {
                let same_variables = state.part(&[cell], true);
                let result = self.new_variable(Some(same_variables), state);
                let args = [self.arena.leaf(module), arg, result];
                before.push(Code::Generated(self.runtime("qualify", &args)));
                result
            }
        }
    }

    /// The predicate's own wrappers make the call sound. It returns copies from a table, which
    /// hold no attributes.
    pub fn tabled_call(
        &mut self,
        goal: Term,
        index: usize,
        module: Symbol,
        flow: &mut Flow,
    ) -> Option<Code> {
        let state = flow.as_mut()?;
        let cells = self.build_all(&self.args(goal), state);
        if self.solver.options.reporting {
            let variant = self.solver.entry(index, &Instance::of(state, &cells));
            self.note(Finding::Call(variant));
        }
        state.entangle(&cells);
        Some(Code::Source(self.from(module, goal)))
    }

    /// A fact is a term of new variables, so unifying it with a linear goal is safe.
    pub fn fact_call(
        &mut self,
        goal: Term,
        key: Key,
        closure: Option<Term>,
        module: Symbol,
        flow: &mut Flow,
    ) -> Option<Code> {
        let state = flow.as_mut()?;
        let args = self.args(goal);
        let open = self.open_variables(&args, state);
        let cells = self.build_all(&args, state);
        let watched = self.cycle_witnesses(&args, state);
        let flag_only = self.flag_only(state);
        let fact = state.new_term(false);
        let result = unify_outputs(state, &cells, fact);
        self.note_unification(result, &open);
        let source = self.from(module, goal);
        let direct = match closure {
            Some(closure) => self.arena.make("call", &[&[closure], &args[..]].concat()),
            None => source,
        };
        let mut proved = vec![Code::Generated(direct)];
        match result.proof {
            Some(_) => proved.extend(self.audit(&open, result.proof)),
            None if flag_only => proved = vec![self.flagged(goal, module)],
            None => proved.extend(
                watched
                    .into_iter()
                    .map(|t| Code::Generated(self.acyclic(t))),
            ),
        }
        let anonymous: Vec<_> = args
            .iter()
            .map(|_| self.new_variable(None, state))
            .collect();
        let head = self.arena.callable(key.name, &anonymous);
        let test = [
            qualify(self.arena, key.module, head),
            self.arena.make("number_of_rules", &[]),
            self.arena.int(0),
        ];
        let test = Code::Generated(self.arena.make("$get_predicate_attribute", &test));
        let fall_back = Code::Watched(Risk::NewRule, "fall_back", Vec::new());
        let branches = vec![
            Code::Around(self.arena.symbol("->"), vec![test, Code::Sequence(proved)]),
            Code::Sequence(vec![fall_back, Code::Source(source)]),
        ];
        let proved = Box::new(Code::Around(self.arena.symbol(";"), branches));
        Some(Code::Instead { proved, source })
    }

    /// The variables to look at for a cycle after unifying these terms with new ones.
    ///
    /// A variable that is linear, independent and mentioned once can be unified last, safely.
    /// So there is a cycle only if the other variables have one.
    pub fn cycle_witnesses(&mut self, terms: &[Term], state: &mut State) -> Vec<Term> {
        let open = self.open_variables(terms, state);
        let cells = self.build_all(&open, state);
        let instances = Instance::of(state, &cells);
        let witnesses = open.into_iter().zip(instances);
        witnesses
            .filter(|&(variable, instance)| {
                instance == Instance::Any || occurrences(self.arena, variable, terms) > 1
            })
            .map(|(variable, _)| variable)
            .collect()
    }
}

/// Unifies some terms with the parts of one unknown term.
pub fn unify_outputs(state: &mut State, outputs: &[Cell], whole: Cell) -> Unified {
    match outputs {
        [single] => state.unify(*single, whole),
        _ => {
            let tuple = state.tuple(outputs);
            state.unify(tuple, whole)
        }
    }
}
