//! Built-ins that call a goal.
//!
//! A rule that returns `None` has left the state as it was, and the goal counts as unknown.

use super::arguments::is_plain_test;
use super::clause::{variables, Flow, Walk, DATA};
use super::code::Code;
use super::control::join;
use super::program::{qualify, Key};
use crate::domain::{Cell, Proof, Shape, State, Unified};
use crate::term::{Symbol, Term};

/// How a built-in gathers the solutions of its goal.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Collector {
    /// It makes one result from copies of them all.
    All,
    /// `findnsols/4,5`. The next chunk depends on whether the last has unified with the result,
    /// so no check can be made afterwards.
    Chunks,
    /// It stores one with `nb_setarg/3`, which does not copy a bare variable.
    Best,
}

impl Walk<'_> {
    pub fn special_meta(
        &mut self,
        goal: Term,
        key: Key,
        module: Symbol,
        flow: &mut Flow,
    ) -> Option<Code> {
        let args = self.args(goal);
        let events = self.events.len();
        let code = match (self.arena.name(key.name)?, &args[..]) {
            ("not", _) => {
                let inner = self.argument(goal, 0, module, &mut flow.clone());
                Some(self.meta(goal, module, vec![(0, inner)]))
            }
            ("ignore", _) => {
                let (slots, failed) = (self.slots, flow.clone());
                let inner = self.argument(goal, 0, module, flow);
                join(flow, failed, slots);
                Some(self.meta(goal, module, vec![(0, inner)]))
            }
            ("forall", _) => {
                let mut inside = flow.clone();
                let parts =
                    [0, 1].map(|index| (index, self.argument(goal, index, module, &mut inside)));
                Some(self.meta(goal, module, parts.into()))
            }
            ("with_output_to", &[sink, _]) => {
                self.text_sink(sink, flow.as_mut()?)?;
                self.transparent(goal, "g0", module, flow)
            }
            ("findall", &[template, _, ref result @ ..]) => {
                self.collect(goal, Collector::All, template, result, module, flow)
            }
            ("findnsols", &[_, template, _, ref result @ ..]) => {
                self.collect(goal, Collector::Chunks, template, result, module, flow)
            }
            ("aggregate_all", _) => self.aggregate(goal, module, flow),
            // Generated code has variables of its own, so the goal as written is the witness.
            ("distinct", &[inner]) => {
                let code = self.argument(goal, 0, module, flow);
                let general = self.arena.make("distinct", &[inner, inner]);
                Some(self.meta(general, key.module, vec![(1, code)]))
            }
            // Its message runs hooks, which get only numbers.
            ("time", _) => {
                self.meet_outside(&[], flow.as_mut()?);
                self.transparent(goal, "0", module, flow)
            }
            ("bagof" | "setof", _) => self.group(goal, module, flow),
            ("catch" | "catch_with_backtrace", _) => self.catch(goal, module, flow),
            ("setup_call_cleanup" | "call_cleanup", _) => self.cleanup(goal, module, flow),
            (name @ ("phrase" | "call_dcg"), &[body, input, ref rest @ ..]) => {
                let typed = name == "phrase";
                self.phrase(
                    goal,
                    (body, input, rest.first().copied()),
                    typed,
                    module,
                    flow,
                )
            }
            ("apply", &[closure, list]) => self.apply(goal, closure, list, module, flow),
            ("assertion", _) => self.assertion(goal, module, flow),
            (">>" | "/", _) => self.lambda(goal, module, flow),
            _ => None,
        };
        if code.is_none() {
            self.events.truncate(events);
        }
        code
    }

    /// Analyses an argument that is called. A body that cannot be compiled raises its error
    /// before it runs, so it is called as written.
    fn argument(&mut self, goal: Term, index: usize, module: Symbol, flow: &mut Flow) -> Code {
        let inner = self.args(goal)[index];
        self.at(index + 1, |walk| walk.called_body(inner, module, flow))
    }

    fn aggregate(&mut self, goal: Term, module: Symbol, flow: &mut Flow) -> Option<Code> {
        let (state, args) = (flow.as_mut()?, self.args(goal));
        let &[spec, inner, result] = &args[..] else {
            return None;
        };
        let (collector, template) = match self.arena.view(spec)? {
            ("count", []) | ("sum", [_]) => (Collector::All, self.arena.int(0)),
            // Without a solution the expression is unified with the result, which must then be bound.
            ("max" | "min", &[value]) => {
                let cells = self.build_all(&[value, result], state);
                let both_unbound = cells.iter().all(|&cell| state.is_free(cell));
                (both_unbound || state.is_ground(cells[0])).then_some(())?;
                (Collector::All, value)
            }
            // The result is given its outer form before the goal runs.
            (name @ ("max" | "min"), &[_, witness]) => {
                let cells = self.build_all(&args, state);
                let is_new = state.is_free(cells[2]) && !state.may_share(&cells[..2], &cells[2..]);
                let has_form =
                    matches!(self.arena.view(result), Some((own, [_, _])) if own == name);
                (is_new || has_form).then_some((Collector::Best, witness))?
            }
            // These take a `^` off their goal, and the value of a variable could hold one.
            ("bag" | "set", [_]) => match self.arena.view(inner)? {
                (":" | "^", [_, _]) => return None,
                _ => (Collector::All, spec),
            },
            _ => return None,
        };
        self.collect(goal, collector, template, &[result], module, flow)
    }

    /// `assertion/1` undoes the bindings of its goal, and runs hooks only if that does not succeed.
    fn assertion(&mut self, goal: Term, module: Symbol, flow: &mut Flow) -> Option<Code> {
        let claim = self.args(goal)[0];
        let error = self.new_variable(None, flow.as_mut()?);
        let mut holds = self.argument(goal, 0, module, &mut flow.clone());
        let otherwise = if is_plain_test(self.arena, claim) {
            self.with_hooks(goal, module)
        } else {
            let reasons = [error, self.arena.make("fail", &[])];
            let [raised, failed] = reasons.map(|reason| {
                let args = [reason, qualify(self.arena, module, claim)];
                let report = self.runtime("failed_assertion", &args);
                self.with_hooks(report, module)
            });
            let parts = vec![holds, Code::Data(error), raised];
            holds = Code::Around(self.arena.symbol("catch"), parts);
            failed
        };
        let [not, then, or] = ["\\+", "->", ";"].map(|name| self.arena.symbol(name));
        let fails = Code::Around(not, vec![holds]);
        let nothing = Code::Generated(self.arena.make("true", &[]));
        let branches = vec![Code::Around(then, vec![fails, otherwise]), nothing];
        Some(Code::Instead {
            unflagged: Box::new(Code::Around(or, branches)),
            source: self.from(module, goal),
        })
    }

    /// A meta-call with some arguments replaced.
    fn meta(&mut self, goal: Term, module: Symbol, goals: Vec<(usize, Code)>) -> Code {
        let mut parts: Vec<_> = self.args(goal).into_iter().map(Code::Data).collect();
        let foreign = module != self.key.module;
        for (index, code) in goals {
            parts[index] = match foreign {
                true => self.in_module(self.key.module, code),
                false => code,
            };
        }
        let call = self.around(goal, parts);
        match foreign {
            true => self.in_module(module, call),
            false => call,
        }
    }

    fn in_module(&mut self, module: Symbol, code: Code) -> Code {
        let parts = vec![Code::Data(self.arena.leaf(module)), code];
        Code::Around(self.arena.symbol(":"), parts)
    }

    /// A goal such as `once/1`: some solutions of its argument, and ground results.
    pub fn transparent(
        &mut self,
        goal: Term,
        letters: &str,
        module: Symbol,
        flow: &mut Flow,
    ) -> Option<Code> {
        let index = letters.find('0')?;
        let lettered = self.args(goal).into_iter().zip(letters.chars());
        let results: Vec<_> = lettered
            .filter_map(|(arg, letter)| (letter == 'g').then_some(arg))
            .collect();
        let inner = self.argument(goal, index, module, flow);
        if let Some(state) = flow {
            let cells = self.build_all(&results, state);
            state.ground(&cells);
        }
        Some(self.meta(goal, module, vec![(index, inner)]))
    }

    /// What copies of a template look like, as one term of new variables.
    fn copies(&mut self, template: &[Term], inside: &mut Flow, state: &mut State) -> Cell {
        let Some(inside) = inside else {
            return Cell::GROUND;
        };
        let cells = self.build_all(template, inside);
        let leaves = inside.leaves_of(&cells);
        if leaves.is_ground() {
            return Cell::GROUND;
        }
        if inside.is_exposed(&cells) {
            // A copy has the attributes of its original.
            self.effects.needs_flag = true;
            return state.exposed_term();
        }
        state.constrained |= inside.constrained;
        state.new_term(leaves.linear)
    }

    /// `findall/3,4` and its kin bind nothing but their result, which may be followed by its tail.
    fn collect(
        &mut self,
        goal: Term,
        collector: Collector,
        template: Term,
        results: &[Term],
        module: Symbol,
        flow: &mut Flow,
    ) -> Option<Code> {
        let (&result, tail) = results.split_first()?;
        let index = 1 + usize::from(collector == Collector::Chunks);
        let mut inside = flow.clone();
        let inner = self.argument(goal, index, module, &mut inside);
        if let (Collector::Best, Some(inside)) = (collector, &mut inside) {
            let cell = self.build(template, DATA, inside);
            let is_copied =
                inside.is_ground(cell) || matches!(inside.shape(cell), Shape::Compound(..));
            is_copied.then_some(())?;
        }
        let mut state = flow.clone()?;
        let mut list = self.copies(&[template], &mut inside, &mut state);
        if let [tail] = tail {
            let cells = [list, self.build(*tail, DATA, &mut state)];
            list = state.part(&cells, true);
        }
        let cell = self.build(result, DATA, &mut state);
        let unified = state.unify(cell, list);
        if collector == Collector::Chunks && unified.proof.is_none() {
            return None;
        }
        self.note_unification(unified, &[result], Some(&state));
        // The flag makes this check on the whole list, and a cycle can be looked for as cheaply.
        self.effects.needs_flag |= unified.proof.is_none() && self.flag_only(&state);
        *flow = unified.possible.then_some(state);
        let check = match unified.proof {
            Some(_) => self.audit(&[result], unified.proof),
            None => Some(Code::Generated(self.acyclic(result))),
        };
        let check = check.map(|check| self.unflagged_only(check));
        let call = self.meta(goal, module, vec![(index, inner)]);
        Some(Code::Sequence([call].into_iter().chain(check).collect()))
    }

    /// `bagof/3` and `setof/3` also bind the free variables of their goal. Those are distinct
    /// variables and are unified with copies, which is safe.
    fn group(&mut self, goal: Term, module: Symbol, flow: &mut Flow) -> Option<Code> {
        let &[template, mut body, bag] = &self.args(goal)[..] else {
            return None;
        };
        let length = self.path.len();
        let mut bound = vec![template];
        while let Some(("^", &[quantified, inner])) = self.arena.view(body) {
            bound.push(quantified);
            body = inner;
        }
        // The value of a variable could hold another `^`.
        if matches!(self.arena.view(body), None | Some((":", [_, _]))) {
            return None;
        }
        let mut state = flow.clone()?;
        let (mut inside, first_new) = (flow.clone(), self.slots);
        if self.unfolding == 0 {
            self.path.extend(bound.iter().map(|_| 2));
        }
        let inner = self.called_body(body, module, &mut inside);
        self.path.truncate(length);
        let named = variables(self.arena, &bound);
        let mut free = self.open_variables(&[body], &mut state);
        free.retain(|&v| {
            named
                .iter()
                .all(|&n| self.arena.node(n) != self.arena.node(v))
        });
        let (free_cells, bound_cells) = (
            self.build_all(&free, &mut state),
            self.build_all(&bound, &mut state),
        );
        let mut answers = self.copies(&[&free[..], &[template]].concat(), &mut inside, &mut state);
        if !free.is_empty() {
            if !state.is_ground(answers) && !state.is_exposed(&[answers]) {
                answers = state.new_term(false);
            }
            let witness = state.part(&free_cells, !state.may_share(&free_cells, &bound_cells));
            let copy = state.part(&[answers], false);
            state.unify(witness, copy);
        }
        let cell = self.build(bag, DATA, &mut state);
        let instances = state.part(&[answers], false);
        let unified = state.unify(cell, instances);
        unified.proof?;
        self.note_unification(unified, &[bag], None);
        *flow = (unified.possible && inside.is_some()).then_some(state);
        // The goal as written comes first, to keep the free variables and their order.
        let mention = self.arena.make("written", &[body]);
        let mention = Code::Generated(self.arena.make("nonvar", &[mention]));
        let mut quantified = self.variables_since(first_new);
        quantified.extend(&bound[1..]);
        let parts = vec![
            Code::Data(self.arena.list(&quantified)),
            Code::Sequence(vec![mention, inner]),
        ];
        let inner = Code::Around(self.arena.symbol("^"), parts);
        let call = self.meta(goal, module, vec![(1, inner)]);
        let audit = self.audit(&[bag], unified.proof);
        Some(Code::Sequence([call].into_iter().chain(audit).collect()))
    }

    /// The ball is a copy, and the recovery starts from the bindings before the goal.
    fn catch(&mut self, goal: Term, module: Symbol, flow: &mut Flow) -> Option<Code> {
        let catcher = self.args(goal)[1];
        let (slots, mut state) = (self.slots, flow.clone()?);
        let pattern = self.build(catcher, DATA, &mut state);
        // The system tries the catcher before it undoes the goal's bindings.
        let mentioned = self.build_all(&self.args(goal)[..1], &mut state);
        if state.may_share(&[pattern], &mentioned) || !state.leaves_of(&[pattern]).linear {
            return None;
        }
        let before = std::mem::take(&mut self.traits);
        self.traits.mutates = before.mutates;
        let inner = self.argument(goal, 0, module, flow);
        let ball = match self.traits.exposes
            || self.traits.constrains
            || state.constrained
            || state.is_exposed(&mentioned)
        {
            // Any other catcher may bind a variable with attributes.
            true => {
                self.effects.needs_flag |= !state.is_free(pattern);
                state.exposed_term()
            }
            false => state.new_term(false),
        };
        self.traits = self.traits.with(before);
        // The catcher is linear and shares nothing with a copy.
        let proof = Some(state.unify(pattern, ball).proof.unwrap_or(Proof::Linear));
        self.note_unification(
            Unified {
                proof,
                possible: true,
            },
            &[catcher],
            None,
        );
        let mut recovering = Some(state);
        let recovery = self.argument(goal, 2, module, &mut recovering);
        join(flow, recovering, slots);
        Some(self.meta(goal, module, vec![(0, inner), (2, recovery)]))
    }

    /// A cleanup goal runs at a time we cannot tell. If it is ground that does not matter, and
    /// it gets the flag for itself.
    fn cleanup(&mut self, goal: Term, module: Symbol, flow: &mut Flow) -> Option<Code> {
        // The handler may change a ground term.
        (!self.solver.options.updates).then_some(())?;
        let args = self.args(goal);
        let (last, mut after) = (args.len() - 1, flow.clone());
        // One that is not callable raises its error before the goal runs.
        self.is_written_out(args[last]).then_some(())?;
        let mut parts = Vec::new();
        if last == 2 {
            parts.push((0, self.argument(goal, 0, module, &mut after)));
        }
        if after
            .as_mut()
            .is_some_and(|state| !self.open_variables(&args[last..], state).is_empty())
        {
            return None;
        }
        *flow = after;
        parts.push((last - 1, self.argument(goal, last - 1, module, flow)));
        let key = Key::of_goal(self.arena, module, args[last]);
        self.at(last + 1, |walk| {
            walk.note(super::code::Finding::Unknown { key, open: false })
        });
        self.effects.hooks = true;
        parts.push((last, self.with_hooks(args[last], module)));
        Some(self.meta(goal, module, parts))
    }
}
