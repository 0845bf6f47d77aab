//! The analysis of one clause: its head, and the means that all goals use.

use super::code::{ClausePlan, Code, Effects, Event, Finding, RUNTIME};
use super::program::{qualify, Clause, Key};
use super::solver::{Solver, Task, Traits};
use super::updates::{self, Spared};
use crate::domain::{Cell, Proof, State, Unified};
use crate::term::{Arena, Constant, Node, Symbol, Term};
use smallvec::SmallVec;

/// How many compounds of a ground term are kept: of data, and of what may be called.
pub(super) const DATA: usize = 1;
pub(super) const CLOSURE: usize = 48;

/// A state, or `None` at a point that cannot be reached.
pub(super) type Flow = Option<State>;

/// One pass over a clause for one call pattern.
pub(super) struct Walk<'a> {
    pub solver: &'a mut Solver,
    pub arena: &'a mut Arena,
    pub task: Task,
    pub key: Key,
    pub clause: Clause,
    /// The slots before this one hold the leaves of the call pattern.
    pub first_slot: usize,
    pub slots: usize,
    pub path: Vec<u32>,
    /// Positive inside a goal that was made up, which has no path of its own.
    pub unfolding: usize,
    pub events: Vec<Event>,
    pub effects: Effects,
    pub traits: Traits,
    pub spared: Spared,
    /// The state rests on what a callee has returned, on what unknown code cannot reach, or on a
    /// branch not being taken. The clause goes on after a withdrawal that ends any of these.
    pub may_be_outdated: bool,
    /// The state before the first call, if the predicate takes a closure and no term changes in place.
    pub at_neck: Option<State>,
}

impl<'a> Walk<'a> {
    /// Analyses a clause. Returns its plan, the state at its end, its traits and what it spares.
    pub fn clause(
        solver: &'a mut Solver,
        arena: &'a mut Arena,
        task: Task,
    ) -> (ClausePlan, Flow, Traits, Spared) {
        let variant = &solver.variants[task.0];
        let predicate = &solver.program.predicates[variant.predicate];
        let (key, clause) = (predicate.key, predicate.clauses[task.1]);
        let takes_closure = predicate.called.contains(&true) || predicate.qualifies.contains(&true);
        let (mut state, mut args) = variant.pattern.enter();
        let traits = Traits {
            mutates: variant.traits.mutates,
            ..Traits::default()
        };
        let spared = match traits.mutates {
            true => updates::enter(&mut state, &mut args, variant.spared),
            false => variant.spared,
        };
        let effects = Effects {
            // The head may wake a goal.
            needs_flag: state.has_exposed(),
            switches: predicate.may_change,
            ..Effects::default()
        };
        let mut walk = Walk {
            first_slot: state.slots.len(),
            slots: state.slots.len() + clause.variables as usize,
            solver,
            arena,
            task,
            key,
            clause,
            path: Vec::new(),
            unfolding: 0,
            events: Vec::new(),
            effects,
            traits,
            spared,
            may_be_outdated: false,
            at_neck: None,
        };
        let flag_only = walk.flag_only(&state);
        let unbound = walk.unbound_arguments(&args, &state);
        let mut flow = Some(state);
        let (opened, rest) = walk.open(&args, &mut flow);
        let outputs = walk.outputs(unbound, &opened.goals, &mut flow);
        if takes_closure && !walk.traits.mutates && !walk.solver.options.updates {
            walk.at_neck.clone_from(&flow);
        }
        // A check after the head is too late for an error, and for a propagator.
        walk.effects.needs_flag |= opened.kept && flag_only;
        let rest = match rest {
            Some(rest) => Some(walk.goal(rest, key.module, &mut flow)),
            None => flow.is_none().then(|| walk.dead_end()),
        };
        let plan = ClausePlan {
            head: opened.head,
            opening: opened.goals,
            checks: opened.checks,
            outputs,
            rest: Code::Sequence(rest.into_iter().collect()),
            effects: walk.effects,
            variable_end: walk.variable_number(walk.slots),
            events: walk.events,
        };
        (plan, flow, walk.traits, walk.spared)
    }

    /// Whether a check that stays must be the flag's own, in the midst of the unification.
    pub fn flag_only(&self, state: &State) -> bool {
        self.solver.options.raising || state.constrained
    }

    pub fn args(&self, term: Term) -> SmallVec<[Term; 8]> {
        SmallVec::from_slice(self.arena.functor(term).map_or(&[], |functor| functor.1))
    }

    pub fn slot(&self, variable: u32) -> usize {
        self.first_slot + (variable - self.clause.first_variable) as usize
    }

    fn variable_number(&self, slot: usize) -> u32 {
        self.clause.first_variable + (slot - self.first_slot) as u32
    }

    /// Whether a term is a variable that no goal has used so far. Building a term uses its variables.
    pub fn is_unused(&self, term: Term, state: &State) -> bool {
        matches!(self.arena.node(term), Node::Var(number)
            if state.slots.get(self.slot(number)).is_none_or(Option::is_none))
    }

    /// A variable that the clause does not have yet, standing for `cell` if one is given.
    pub fn new_variable(&mut self, cell: Option<Cell>, state: &mut State) -> Term {
        if let Some(cell) = cell {
            state.set_slot(self.slots, cell);
        }
        self.slots += 1;
        self.arena.var(self.variable_number(self.slots - 1))
    }

    /// The variables made since there were this many slots.
    pub fn variables_since(&mut self, slots: usize) -> Vec<Term> {
        let numbers = self.variable_number(slots)..self.variable_number(self.slots);
        numbers.map(|number| self.arena.var(number)).collect()
    }

    /// The abstract value of a term, keeping `detail` compounds of each ground part.
    pub fn build(&self, term: Term, detail: usize, state: &mut State) -> Cell {
        self.build_within(term, detail, &mut 0, state)
    }

    fn build_within(&self, term: Term, detail: usize, used: &mut usize, state: &mut State) -> Cell {
        match self.arena.node(term) {
            Node::Var(number) => state.slot(self.slot(number)),
            // Numbers would multiply the variants of a closure and tell us nothing.
            Node::Const(symbol) => match self.arena.constant(symbol) {
                Constant::Int(_) | Constant::Opaque(_) => Cell::GROUND,
                _ => state.constant(symbol),
            },
            Node::App(name, args) => {
                let ground = self.arena.is_ground(term);
                if ground && (*used >= detail || args.len() > CLOSURE) {
                    return Cell::GROUND;
                }
                *used += usize::from(ground);
                let mut cell = |&arg: &Term| match ground {
                    true => self.build_within(arg, detail, used, state),
                    false => self.build(arg, detail, state),
                };
                let cells: SmallVec<[Cell; 8]> = args.iter().map(&mut cell).collect();
                state.compound(name, &cells)
            }
        }
    }

    pub fn build_all(&self, terms: &[Term], state: &mut State) -> SmallVec<[Cell; 8]> {
        terms.iter().map(|&t| self.build(t, DATA, state)).collect()
    }

    /// The variables of some terms that may be unbound or hold a variable, each once.
    pub fn open_variables(&self, terms: &[Term], state: &mut State) -> Vec<Term> {
        let mut found = variables(self.arena, terms);
        found.retain(|&variable| {
            let cell = self.build(variable, DATA, state);
            !state.is_ground(cell)
        });
        found
    }

    /// Runs `step` with the path extended by an argument position.
    pub fn at<R>(&mut self, position: usize, step: impl FnOnce(&mut Self) -> R) -> R {
        let length = self.path.len();
        if self.unfolding == 0 && self.solver.options.reporting {
            self.path.push(position as u32);
        }
        let result = step(self);
        self.path.truncate(length);
        result
    }

    pub fn note(&mut self, finding: Finding) {
        if self.solver.options.reporting {
            let path = self.path.clone();
            self.events.push(Event { path, finding });
        }
    }

    /// Takes the state after the unification, if it can succeed.
    pub fn note_unification(&mut self, result: Unified, terms: &[Term], after: Option<&State>) {
        self.effects.checks |= result.proof.is_none();
        self.effects.gain += u32::from(result.proof.is_some());
        if self.solver.options.reporting {
            let after = after.filter(|state| result.possible && state.has_exposed());
            let exposed = after.is_some_and(|state| self.is_exposed(terms, &mut state.clone()));
            self.note(match result.proof {
                Some(proof) => Finding::Safe(proof),
                None if exposed => Finding::Exposed,
                None if result.possible => Finding::MayShare(terms.to_vec()),
                None => Finding::AlwaysCyclic(terms.to_vec()),
            });
        }
    }

    /// A goal of `module`, as the clause must write it.
    pub fn from(&mut self, module: Symbol, goal: Term) -> Term {
        match module == self.key.module {
            true => goal,
            false => qualify(self.arena, module, goal),
        }
    }

    pub fn runtime(&mut self, name: &str, args: &[Term]) -> Term {
        let (module, goal) = (self.arena.symbol(RUNTIME), self.arena.make(name, args));
        qualify(self.arena, module, goal)
    }

    /// The value of the flag that this code stands in for.
    pub fn mode(&mut self) -> Term {
        let raising = self.solver.options.raising;
        self.arena.make(if raising { "error" } else { "true" }, &[])
    }

    /// A goal that fails if a term is cyclic. Most are atomic or unbound, and need no call.
    pub fn acyclic(&mut self, term: Term) -> Term {
        let check = self.arena.make("acyclic_term", &[term]);
        if !matches!(self.arena.node(term), Node::Var(_)) {
            return check;
        }
        let test = self.arena.make("compound", &[term]);
        let branches = [
            self.arena.make("->", &[test, check]),
            self.arena.make("true", &[]),
        ];
        self.arena.make(";", &branches)
    }

    /// When auditing, the goal that verifies a proof about these terms.
    pub fn audit(&mut self, terms: &[Term], proof: Option<Proof>) -> Option<Code> {
        let proof = proof.filter(|_| self.solver.options.audit)?;
        let args = [
            self.arena.list(terms),
            self.clause.location?,
            self.key.to_term(self.arena),
            self.arena.make(proof.name(), &[]),
        ];
        Some(Code::Generated(self.runtime("audit", &args)))
    }
}

/// The variables of some terms, each once, from left to right.
pub fn variables(arena: &Arena, terms: &[Term]) -> Vec<Term> {
    let (mut found, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
    let mut work: Vec<Term> = terms.iter().rev().copied().collect();
    while let Some(term) = work.pop() {
        match arena.node(term) {
            Node::Var(number) if seen.insert(number) => found.push(term),
            Node::App(_, args) if !arena.is_ground(term) => work.extend(args.iter().rev()),
            _ => {}
        }
    }
    found
}
