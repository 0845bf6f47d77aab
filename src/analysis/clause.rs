//! The analysis of one clause: its head, and the means that all goals use.

use super::code::{ClausePlan, Code, Event, Finding, Risk, RUNTIME};
use super::opening;
use super::program::{qualify, Clause, Key};
use super::solver::{Solver, Task};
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
    first_slot: usize,
    pub slots: usize,
    pub path: Vec<u32>,
    /// Positive inside a goal that was made up, which has no path of its own.
    pub unfolding: usize,
    pub events: Vec<Event>,
    keeps_check: bool,
}

/// A second occurrence of a head variable, still to be unified with the first.
struct Repeat {
    variable: Term,
    cells: (Cell, Cell),
}

/// The unifications of the head or of one opening goal.
#[derive(Default)]
struct Opening {
    checks: Vec<Code>,
    kept: bool,
}

impl<'a> Walk<'a> {
    /// Analyses a clause. Returns its plan and the state at its end.
    pub fn clause(solver: &'a mut Solver, arena: &'a mut Arena, task: Task) -> (ClausePlan, Flow) {
        let variant = &solver.variants[task.0];
        let predicate = &solver.program.predicates[variant.predicate];
        let (key, clause) = (predicate.key, predicate.clauses[task.1]);
        let (state, args) = variant.pattern.enter();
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
            keeps_check: false,
        };
        let flag_only = walk.flag_only(&state);
        let mut flow = Some(state);
        let mut opened = Opening::default();
        walk.at(1, |walk| walk.head(&args, &mut flow, &mut opened));
        walk.path.push(2);
        let (opening, rest) = walk.opening(&mut flow, &mut opened);
        let mut goals = opened.checks;
        goals.extend(rest.map(|rest| walk.goal(rest, key.module, &mut flow)));
        let plan = ClausePlan {
            opening,
            rest: Code::Sequence(goals),
            // A check after the head is too late for an error, and for a propagator.
            needs_flag: opened.kept && flag_only,
            variable_end: walk.variable_number(walk.slots),
            keeps_check: walk.keeps_check,
            events: walk.events,
        };
        (plan, flow)
    }

    /// Whether a check that stays must be the flag's own, in the midst of the unification.
    pub fn flag_only(&self, state: &State) -> bool {
        self.solver.options.raising || state.constrained
    }

    /// Unifies the arguments with the head made linear, which is safe as its variables are new,
    /// and then the occurrences of each repeated variable.
    fn head(&mut self, args: &[Cell], flow: &mut Flow, opened: &mut Opening) {
        let Some(state) = flow else { return };
        let terms = self.args(self.clause.head);
        let (mut repeats, mut kept) = (Vec::new(), Vec::new());
        let mut seen = vec![false; self.clause.variables as usize];
        let mut result = Unified::TRIVIAL;
        let mut repeated = Vec::new();
        for (&term, &arg) in terms.iter().zip(args) {
            let earlier = repeats.len();
            let linear = self.linear(term, Some(arg), state, &mut seen, &mut repeats);
            repeated.extend(repeats[earlier..].iter().map(|repeat| repeat.variable));
            result.possible = state.unify(arg, linear).possible;
            if self.solver.options.raising && !result.possible {
                // The flag may meet a cycle before it meets this clash.
                kept.extend(repeats.drain(..).map(|repeat| repeat.variable));
            }
            // The flag raises its error from left to right, so then we take that order too.
            if self.solver.options.raising && result.possible {
                result = result.then(solve_repeats(state, &mut repeats, &mut kept, false));
            }
            if !result.possible {
                break;
            }
        }
        if result.possible {
            result = result.then(solve_repeats(state, &mut repeats, &mut kept, true));
        }
        // Matching binds no variable of the call. But the system matches by unifying, so the
        // flag may raise its error there.
        let unifies = !self.clause.single_sided || self.solver.options.raising;
        if unifies && !repeated.is_empty() && (result.possible || !kept.is_empty()) {
            let proof = result.proof.filter(|_| kept.is_empty());
            self.note_unification(Unified { proof, ..result }, &kept);
        }
        if unifies {
            self.check_after(&kept, &repeated, result.proof, opened);
        }
        if !result.possible {
            *flow = None;
        }
    }

    /// Builds a head argument with a new variable for each occurrence of a variable.
    fn linear(
        &mut self,
        term: Term,
        passed: Option<Cell>,
        state: &mut State,
        seen: &mut [bool],
        repeats: &mut Vec<Repeat>,
    ) -> Cell {
        match self.arena.node(term) {
            Node::Var(number) => {
                let (slot, cell) = (self.slot(number), passed.unwrap_or_else(|| state.fresh()));
                if std::mem::replace(&mut seen[slot - self.first_slot], true) {
                    let cells = (state.slot(slot), cell);
                    repeats.push(Repeat {
                        variable: term,
                        cells,
                    });
                } else {
                    state.set_slot(slot, cell);
                }
                cell
            }
            Node::App(name, _) if !self.arena.is_ground(term) => {
                let cells: SmallVec<[Cell; 8]> = (self.args(term).iter())
                    .map(|&arg| self.linear(arg, None, state, seen, repeats))
                    .collect();
                state.compound(name, &cells)
            }
            _ => self.build(term, DATA, state),
        }
    }

    /// Unifying without the check and then looking for a cycle gives the same result as
    /// unifying with it: a new cycle runs through a variable bound here, so through these terms.
    fn check_after(&mut self, kept: &[Term], all: &[Term], proof: Option<Proof>, to: &mut Opening) {
        to.kept |= !kept.is_empty();
        let mut done = Vec::new();
        for &term in kept {
            let variable = Some(self.arena.node(term)).filter(|node| matches!(node, Node::Var(_)));
            if variable.is_none_or(|node| done.iter().all(|&old| self.arena.node(old) != node)) {
                done.push(term);
                to.checks.push(Code::Generated(self.acyclic(term)));
            }
        }
        if !all.is_empty() {
            to.checks.extend(self.audit(all, proof));
        }
    }

    /// Leaves the unifications that open a body in place, and their checks after the last of
    /// them, if the compiler moves one of them into the head. Returns them and the other goals.
    fn opening(&mut self, flow: &mut Flow, opened: &mut Opening) -> (Vec<Term>, Option<Term>) {
        let (goals, after) = opening::split(self.arena, &self.clause);
        let length = goals.len();
        for (index, &goal) in goals.iter().enumerate() {
            let is_last = index + 1 == length && after.is_none();
            self.path.push(1);
            self.path.truncate(self.path.len() - usize::from(is_last));
            if let (Some(state), &[left, right]) = (flow.as_mut(), &self.args(goal)[..]) {
                let cells = [left, right].map(|term| self.build(term, CLOSURE, state));
                let result = state.unify(cells[0], cells[1]);
                self.note_unification(result, &[left, right]);
                let watched = [self.smaller(left, right)];
                let kept = &watched[..usize::from(result.proof.is_none())];
                self.check_after(kept, &watched, result.proof, opened);
                flow.take_if(|_| !result.possible);
            }
            if !is_last {
                *self.path.last_mut().expect("just pushed") = 2;
            }
        }
        (goals, after)
    }

    /// The side of a unification that is cheaper to mention again.
    pub fn smaller(&self, left: Term, right: Term) -> Term {
        match self.arena.node(left) {
            Node::Var(_) => left,
            _ => right,
        }
    }

    pub fn args(&self, term: Term) -> SmallVec<[Term; 8]> {
        SmallVec::from_slice(self.arena.functor(term).map_or(&[], |functor| functor.1))
    }

    fn slot(&self, variable: u32) -> usize {
        self.first_slot + (variable - self.clause.first_variable) as usize
    }

    fn variable_number(&self, slot: usize) -> u32 {
        self.clause.first_variable + (slot - self.first_slot) as u32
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

    pub fn note_unification(&mut self, result: Unified, terms: &[Term]) {
        self.keeps_check |= result.proof.is_none();
        if self.solver.options.reporting {
            self.note(match result.proof {
                Some(proof) => Finding::Safe(proof),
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

    /// A goal that the analysis cannot follow runs with the flag on. The code after it relies on
    /// a test that all its variables came back ground, so that none can be aliased, carry an
    /// attribute or be kept by other code.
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
        state.ground(&cells);
        self.note(finding(!open.is_empty()));
        let args = vec![self.arena.list(&open), qualify(self.arena, module, goal)];
        Code::Watched(Risk::Unseen, "unknown", args)
    }

    /// A goal of known effect whose checks the flag makes.
    pub fn flagged(&mut self, goal: Term, module: Symbol) -> Code {
        let args = [self.mode(), qualify(self.arena, module, goal)];
        Code::Generated(self.runtime("with_flag", &args))
    }
}

/// Unifies the occurrences of repeated variables, and notes those that keep their check.
fn solve_repeats(
    state: &mut State,
    repeats: &mut Vec<Repeat>,
    kept: &mut Vec<Term>,
    any_order: bool,
) -> Unified {
    let mut result = Unified::TRIVIAL;
    while result.possible && !repeats.is_empty() {
        let next = match any_order && repeats.len() > 1 {
            true => state.easiest(repeats.iter().map(|repeat| repeat.cells)),
            false => 0,
        };
        let Repeat { variable, cells } = repeats.remove(next);
        let step = state.unify(cells.0, cells.1);
        result.possible = step.possible;
        match step.proof {
            Some(_) => result.proof = result.proof.max(step.proof),
            None => kept.push(variable),
        }
    }
    result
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
