//! The head of a clause, and the unifications that the compiler may move into it.

use super::clause::{Flow, Walk, CLOSURE, DATA};
use super::code::Code;
use super::opening::{self, occurrences};
use super::solver::Instance;
use crate::domain::{Cell, Proof, State, Unified};
use crate::term::{Node, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// What stands before the rest of a body.
pub(super) struct Opened {
    pub head: Term,
    /// The opening unifications, as written.
    pub goals: Vec<Term>,
    /// The checks that follow them.
    pub checks: Vec<Code>,
    /// Whether one of those checks has no proof.
    pub kept: bool,
}

/// A later occurrence of a head variable, to be unified with the first.
#[derive(Clone, Copy)]
struct Repeat {
    variable: Term,
    /// How many repeats stand to its left.
    position: usize,
    cells: (Cell, Cell),
}

/// The repeats of a head, as they are found and solved.
#[derive(Default)]
struct Repeats {
    seen: FxHashSet<u32>,
    variables: Vec<Term>,
    unsolved: Vec<Repeat>,
    /// The first repeat without a proof and all that were solved after it, with whether each
    /// has one. Their proofs hold in this order only.
    late: Vec<(Repeat, bool)>,
}

impl Repeats {
    fn solve(&mut self, state: &mut State, any_order: bool) -> Unified {
        let mut result = Unified::TRIVIAL;
        while result.possible && !self.unsolved.is_empty() {
            let next = match any_order && self.unsolved.len() > 1 {
                true => state.easiest(self.unsolved.iter().map(|repeat| repeat.cells)),
                false => 0,
            };
            let repeat = self.unsolved.remove(next);
            let step = state.unify(repeat.cells.0, repeat.cells.1);
            result.possible = step.possible;
            result.proof = result.proof.max(step.proof);
            if step.proof.is_none() || !self.late.is_empty() {
                self.late.push((repeat, step.proof.is_some()));
            }
        }
        result
    }

    fn give_up(&mut self) {
        let unsolved = self.unsolved.drain(..);
        self.late.extend(unsolved.map(|repeat| (repeat, false)));
    }
}

impl Walk<'_> {
    /// Analyses a clause up to the end of its opening, and returns the other goals too.
    pub fn open(&mut self, args: &[Cell], flow: &mut Flow) -> (Opened, Option<Term>) {
        let (goals, rest) = opening::split(self.arena, &self.clause);
        let mut opened = Opened {
            head: self.clause.head,
            goals,
            checks: Vec::new(),
            kept: false,
        };
        if let (true, Some(state)) = (self.solver.options.raising, flow.as_ref()) {
            opened.kept = !opened.goals.is_empty() && self.may_raise(args, &opened.goals, state);
            self.effects.checks |= opened.kept;
        }
        self.at(1, |walk| walk.head(args, flow, &mut opened));
        self.path.push(2);
        for index in 0..opened.goals.len() {
            self.doubt_if_woken(flow);
            let goal = opened.goals[index];
            if index + 1 == opened.goals.len() && rest.is_none() {
                self.opening_goal(goal, flow, &mut opened);
            } else {
                self.at(1, |walk| walk.opening_goal(goal, flow, &mut opened));
                self.path.push(2);
            }
        }
        self.doubt_if_woken(flow);
        (opened, rest)
    }

    /// Whether the flag may meet a cycle in the head. The system runs a moved unification at the
    /// place of its argument, and so before a clash further right.
    fn may_raise(&mut self, args: &[Cell], goals: &[Term], state: &State) -> bool {
        let (mut state, mut repeats) = (state.clone(), Repeats::default());
        for (&term, &arg) in self.args(self.clause.head).iter().zip(args) {
            let moved = opening::moved_term(self.arena, goals, term).map(|moved| (moved, None));
            for (term, passed) in [(term, Some(arg))].into_iter().chain(moved) {
                let linear = self.linear(term, passed, &mut state, &mut repeats);
                if !state.unify(arg, linear).possible || !repeats.solve(&mut state, false).possible
                {
                    return !repeats.late.is_empty() || !repeats.unsolved.is_empty();
                }
            }
        }
        !repeats.late.is_empty()
    }

    /// The positions of the arguments that are unbound, and that nothing else can reach.
    pub fn unbound_arguments(&self, args: &[Cell], state: &State) -> Vec<usize> {
        if self.clause.single_sided || !args.iter().any(|&arg| state.is_free(arg)) {
            return Vec::new();
        }
        let instances = Instance::of(state, args);
        (0..args.len())
            .filter(|&index| instances[index] == Instance::Fresh)
            .collect()
    }

    /// Those of the `unbound` arguments that get a large term from elsewhere in the head or the
    /// opening. Such a binding cannot fail and wakes nothing, so it may as well come after both.
    pub fn outputs(
        &self,
        mut unbound: Vec<usize>,
        opening: &[Term],
        flow: &mut Flow,
    ) -> Vec<usize> {
        let Some(state) = flow else { return Vec::new() };
        let (head, arena) = ([self.clause.head], &*self.arena);
        let sides: Vec<_> = opening.iter().flat_map(|&goal| self.args(goal)).collect();
        let args = self.args(head[0]);
        unbound.retain(|&index| {
            let own = &args[index..=index];
            // Where such a variable first occurs decides whether its unification is moved.
            let is_moved = sides.iter().any(|&side| {
                matches!(arena.node(side), Node::Var(_)) && occurrences(arena, side, own) > 0
            });
            let is_given = |variable| {
                occurrences(arena, variable, &head) > occurrences(arena, variable, own)
                    || occurrences(arena, variable, &sides) > 0
            };
            let mut given = super::variables(arena, own);
            given.retain(|&variable| is_given(variable));
            !is_moved && !self.orders_variables(index, &sides) && self.may_be_large(&given, state)
        });
        unbound
    }

    /// Whether an argument of the head makes a variable before a later one does. The standard
    /// order of variables is their age, which would change if the argument were bound last.
    fn orders_variables(&self, index: usize, opening: &[Term]) -> bool {
        let args = self.args(self.clause.head);
        let makes_variable = |&term: &Term, before: &[Term]| {
            let is_new = |&variable: &Term| occurrences(self.arena, variable, before) == 0;
            matches!(self.arena.node(term), Node::App(..))
                && super::variables(self.arena, &[term]).iter().any(is_new)
        };
        let mut later = args[index + 1..].iter().chain(opening);
        makes_variable(&args[index], &args[..index])
            && later.any(|term| makes_variable(term, &args[..index]))
    }

    /// Unifies the arguments with the head made linear, which is safe as its variables are new,
    /// and then the occurrences of each repeated variable.
    fn head(&mut self, args: &[Cell], flow: &mut Flow, opened: &mut Opened) {
        let Some(state) = flow else { return };
        let raising = self.solver.options.raising;
        let (mut repeats, mut result) = (Repeats::default(), Unified::TRIVIAL);
        for (&term, &arg) in self.args(self.clause.head).iter().zip(args) {
            let linear = self.linear(term, Some(arg), state, &mut repeats);
            result.possible = state.unify(arg, linear).possible;
            // The flag raises its error from left to right, so then we take that order too.
            if raising && result.possible {
                result = result.then(repeats.solve(state, false));
            }
            if !result.possible {
                break;
            }
        }
        if result.possible {
            result = result.then(repeats.solve(state, true));
        }
        // The flag may meet a cycle before it meets a clash, and so may a check of ours.
        if raising || !repeats.late.is_empty() {
            repeats.give_up();
        }
        // Matching binds no variable of the call. But the system matches by unifying, so the
        // flag may raise its error there.
        if (raising || !self.clause.single_sided) && !repeats.variables.is_empty() {
            self.check_head(&repeats, result, state, opened);
        }
        flow.take_if(|_| !result.possible);
    }

    /// Builds a head argument with a new variable for each occurrence of a variable.
    fn linear(
        &mut self,
        term: Term,
        passed: Option<Cell>,
        state: &mut State,
        repeats: &mut Repeats,
    ) -> Cell {
        match self.arena.node(term) {
            Node::Var(number) => {
                let (slot, cell) = (self.slot(number), passed.unwrap_or_else(|| state.fresh()));
                if repeats.seen.insert(number) {
                    state.set_slot(slot, cell);
                } else {
                    repeats.unsolved.push(Repeat {
                        variable: term,
                        position: repeats.variables.len(),
                        cells: (state.slot(slot), cell),
                    });
                    repeats.variables.push(term);
                }
                cell
            }
            Node::App(name, _) if !self.arena.is_ground(term) => {
                let cells: SmallVec<[Cell; 8]> = (self.args(term).iter())
                    .map(|&arg| self.linear(arg, None, state, repeats))
                    .collect();
                state.compound(name, &cells)
            }
            _ => self.build(term, DATA, state),
        }
    }

    fn check_head(
        &mut self,
        repeats: &Repeats,
        result: Unified,
        state: &mut State,
        opened: &mut Opened,
    ) {
        let unproved = repeats.late.iter().filter(|late| !late.1);
        let kept: Vec<_> = unproved.map(|late| late.0.variable).collect();
        let kept = super::variables(self.arena, &kept);
        if result.possible || !kept.is_empty() {
            let proof = result.proof.filter(|_| kept.is_empty());
            self.note_unification(Unified { proof, ..result }, &kept, Some(state));
        }
        if kept.is_empty() || !opened.goals.is_empty() {
            return self.check_after(&kept, &repeats.variables, result.proof, opened);
        }
        // Binding with the check costs a third of binding and then looking for a cycle.
        let mut renamed = FxHashMap::default();
        for &(repeat, proved) in &repeats.late {
            let sides = [
                repeat.variable,
                self.new_variable(Some(repeat.cells.1), state),
            ];
            renamed.insert(repeat.position, sides[1]);
            let mut goal = self.arena.make("=", &sides);
            if !proved {
                let is_atomic = self.arena.make("atomic", &sides[..1]);
                let branches = [
                    self.arena.make("->", &[is_atomic, goal]),
                    self.arena.make("unify_with_occurs_check", &sides),
                ];
                goal = self.arena.make(";", &branches);
            }
            self.effects.loss += u32::from(!proved);
            opened.checks.push(Code::Generated(goal));
        }
        opened.head = self.rename(opened.head, &renamed, &mut FxHashSet::default(), &mut 0);
        opened.kept = true;
        self.check_after(&[], &repeats.variables, result.proof, opened);
    }

    /// Replaces the repeats at some positions.
    fn rename(
        &mut self,
        term: Term,
        renamed: &FxHashMap<usize, Term>,
        seen: &mut FxHashSet<u32>,
        position: &mut usize,
    ) -> Term {
        match self.arena.node(term) {
            Node::Var(number) if !seen.insert(number) => {
                *position += 1;
                renamed.get(&(*position - 1)).copied().unwrap_or(term)
            }
            Node::App(name, _) if !self.arena.is_ground(term) => {
                let mut args = self.args(term);
                for arg in &mut args {
                    *arg = self.rename(*arg, renamed, seen, position);
                }
                self.arena.app(name, &args)
            }
            _ => term,
        }
    }

    /// Unifying without the check and then looking for a cycle gives the same result as
    /// unifying with it: a new cycle runs through a variable bound here, so through these terms.
    fn check_after(&mut self, kept: &[Term], all: &[Term], proof: Option<Proof>, to: &mut Opened) {
        to.kept |= !kept.is_empty();
        for &term in kept {
            self.effects.loss += 2;
            to.checks.push(Code::Generated(self.acyclic(term)));
        }
        to.checks.extend(self.audit(all, proof));
    }

    /// An opening unification stays in its place, and its check comes after the last of them.
    fn opening_goal(&mut self, goal: Term, flow: &mut Flow, opened: &mut Opened) {
        let (Some(state), &[left, right]) = (flow.as_mut(), &self.args(goal)[..]) else {
            return;
        };
        let cells = [left, right].map(|term| self.build(term, CLOSURE, state));
        let result = state.unify(cells[0], cells[1]);
        self.note_unification(result, &[left, right], Some(state));
        // Both sides are now one term, and the variables of the written one are the least to walk.
        let is_variable = matches!(self.arena.node(left), Node::Var(_));
        let watched = super::variables(self.arena, &[if is_variable { right } else { left }]);
        let kept = if result.proof.is_none() {
            &watched[..]
        } else {
            &[]
        };
        self.check_after(kept, &watched, result.proof, opened);
        flow.take_if(|_| !result.possible);
    }
}
