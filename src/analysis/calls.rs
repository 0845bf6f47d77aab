//! Calls of predicates that have clauses: static, tabled and dynamic.

use super::clause::{Flow, Walk, CLOSURE, DATA};
use super::code::{Code, Finding};
use super::program::{qualify, Facts};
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
        let mut may_be_stale = false;
        let (mut cells, mut before) = (Vec::with_capacity(args.len()), Vec::new());
        for (position, arg) in args.iter_mut().enumerate() {
            let predicate = &self.solver.program.predicates[index];
            let detail = [DATA, CLOSURE][usize::from(predicate.called[position])];
            if predicate.qualifies[position] {
                let given = *arg;
                *arg = self.meta_argument(given, module, state, &mut before);
                may_be_stale |= *arg == given && self.has_doubtful_form(given, state);
            }
            cells.push(self.build(*arg, detail, state));
        }
        let Some((variant, sources)) = self
            .solver
            .call(self.arena, self.task, index, state, &cells)
        else {
            return self.unknown_because(goal, module, state, |_| Finding::Budget("variants"));
        };
        self.traits = self.traits.with(self.solver.variants[variant].traits);
        self.call_may_update(variant, &sources, state);
        self.may_be_outdated = true;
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
        before.push(call);
        let body = Code::Sequence(before);
        if !may_be_stale {
            return body;
        }
        // The argument is a variable whose value was taken to have its module.
        let body = Box::new(self.unless_withdrawn(body, goal, module));
        Code::Unfolded { body, source }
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

    /// A table runs the clauses as written, and its answers may have attributes.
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
        self.meet_outside(&cells, state);
        Some(Code::Source(self.from(module, goal)))
    }

    /// A call that the host has run under the flag once its assumption about it is broken.
    pub fn assumed(&mut self, goal: Term, module: Symbol) -> Term {
        self.effects.switches = true;
        let qualified = qualify(self.arena, module, goal);
        self.runtime("assumed", &[qualified])
    }

    /// A fact is a term of new variables, so unifying is safe if it or the goal is linear.
    pub fn fact_call(
        &mut self,
        goal: Term,
        facts: Facts,
        module: Symbol,
        flow: &mut Flow,
    ) -> Option<Code> {
        let state = flow.as_mut()?;
        let args = self.args(goal);
        let open = self.open_variables(&args, state);
        let cells = self.build_all(&args, state);
        let fact = match facts.ground {
            true => Cell::GROUND,
            false => state.new_term(facts.linear),
        };
        let result = unify_outputs(state, &cells, fact);
        self.may_be_outdated = true;
        self.note_unification(result, &open, Some(state));
        // The flag has nothing to check in a linear head.
        self.effects.gain -= u32::from(facts.linear && result.proof.is_some());
        let source = self.from(module, goal);
        let call = match facts.may_change {
            true => self.assumed(goal, module),
            false => source,
        };
        let mut goals = vec![match result.proof {
            Some(_) => Code::Generated(call),
            None => self.briefly_flagged(call, self.key.module),
        }];
        goals.extend(self.audit(&open, result.proof));
        let unflagged = Box::new(Code::Sequence(goals));
        Some(Code::Instead { unflagged, source })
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
