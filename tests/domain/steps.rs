//! Each abstract operation, applied together with one concrete step that it must describe.

use crate::terms::{Solution, Term, MAX_ARITY};
use crate::world::World;
use fastrand::Rng;
use safe_unify::domain::{Cell, Detail, Shape, State, Unified};

const MAX_SLOTS: usize = 9;
const MAX_SIZE: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Fresh,
    NewTerm,
    Build,
    Unify,
    UnifyParts,
    Part,
    Variables,
    Copy,
    CopyOnto,
    Ground,
    Instantiate,
    Entangle,
    AssumeGround,
    AssumeUnbound,
    Expose,
    Disturb,
    Forget,
    Doubt,
    Project,
    Blur,
    Anything,
    Join,
    Call,
}

use Step::*;

/// Steps that lose knowledge are rare, or little would be left to test.
#[rustfmt::skip]
const MIX: &[Step] = &[
    Fresh, Fresh, Fresh, NewTerm, NewTerm, Build, Build, Build, Build, Unify, Unify, Unify, Unify,
    UnifyParts, Part, Variables, Copy, CopyOnto, Ground, Instantiate, Entangle, AssumeGround,
    AssumeUnbound, Project, Join, Join, Call, Call, Expose, Disturb,
];

pub struct Runner {
    pub rng: Rng,
    /// How many joins and calls may still nest.
    pub depth: usize,
    /// Each abstract unification, with what the concrete one found.
    pub unifications: Vec<(Unified, Solution)>,
}

impl Runner {
    pub fn start(&mut self) -> World {
        let mut world = World::new();
        for step in [Fresh, Fresh, NewTerm] {
            self.attempt(step, &mut world);
        }
        world
    }

    pub fn wander(&mut self, world: &mut World, most: usize) {
        for _ in 0..self.rng.usize(..=most) {
            let step = MIX[self.rng.usize(..MIX.len())];
            if step != Expose || self.rng.u8(..3) == 0 {
                self.attempt(step, world);
            }
        }
    }

    /// Takes a step and verifies the result. Leaves the world as it is if the concrete step fails.
    pub fn attempt(&mut self, step: Step, world: &mut World) -> bool {
        let mut next = world.clone();
        let taken = self.take(step, &mut next).is_some()
            && (0..next.terms.len()).all(|slot| next.value(slot).size() <= MAX_SIZE);
        if taken {
            next.verify();
            *world = next;
        }
        taken
    }

    fn pick(&mut self, world: &World) -> (Cell, Term) {
        let slot = self.rng.usize(..world.terms.len());
        (world.cell(slot), world.value(slot))
    }

    fn pick_some(&mut self, world: &World, most: usize) -> (Vec<Cell>, Term) {
        let count = self.rng.usize(1..=most);
        let (cells, terms) = (0..count).map(|_| self.pick(world)).unzip();
        (cells, Term::Compound(terms))
    }

    /// A term of the slots, or a compound of such terms and constants.
    fn build(&mut self, world: &mut World, depth: usize) -> (Cell, Term) {
        let which = self.rng.bool();
        match self.rng.u8(..12) {
            0 => {
                let symbol = world.symbols[usize::from(which)];
                (world.state.constant(symbol), Term::Constant(which))
            }
            1 => (Cell::GROUND, Term::holding(&[], &mut self.rng)),
            2..8 if depth > 0 => {
                let arity = self.rng.usize(1..=MAX_ARITY + 2).min(MAX_ARITY);
                let (cells, args): (Vec<_>, _) =
                    (0..arity).map(|_| self.build(world, depth - 1)).unzip();
                let cell = world.state.compound(world.symbols[0], &cells);
                (cell, Term::Compound(args))
            }
            _ => self.pick(world),
        }
    }

    /// A term of new variables and of `old` ones.
    fn new_term(&mut self, world: &mut World, linear: bool, old: &[usize]) -> Term {
        let count = self.rng.usize(..4);
        let mut pool: Vec<_> = (0..count).map(|_| world.bindings.new_variable()).collect();
        pool.extend(old);
        if !linear && !pool.is_empty() {
            let draws = 0..self.rng.usize(1..4);
            pool = draws.map(|_| pool[self.rng.usize(..pool.len())]).collect();
        }
        Term::holding(&pool, &mut self.rng)
    }

    fn detail(&mut self) -> Detail {
        let depth = self.rng.u8(..3);
        [Detail::All, Detail::Literal(depth), Detail::Open(depth)][self.rng.usize(..3)]
    }

    fn compare(&mut self, result: Unified, solution: Solution, world: &World) -> Option<()> {
        self.unifications.push((result, solution));
        let is_wrong = match solution {
            Solution::Finite => !result.possible,
            Solution::Cyclic => result.proof.is_some(),
            Solution::None => false,
        };
        assert!(!is_wrong, "{result:?} but {solution:?} in {world:?}");
        (solution == Solution::Finite).then_some(())
    }

    fn take(&mut self, step: Step, world: &mut World) -> Option<()> {
        let (cell, term) = match step {
            Fresh => (
                world.state.fresh(),
                Term::Var(world.bindings.new_variable()),
            ),
            NewTerm => {
                let linear = self.rng.bool();
                let term = self.new_term(world, linear, &[]);
                (world.state.new_term(linear), term)
            }
            Build => self.build(world, 2),
            Part => {
                let ((cells, whole), exact) = (self.pick_some(world, 2), self.rng.bool());
                let (all, mut kept) = (whole.occurrences(), Vec::new());
                for variable in all {
                    if self.rng.bool() || exact && !kept.contains(&variable) {
                        kept.push(variable);
                    }
                }
                self.rng.shuffle(&mut kept);
                let part = Term::holding(&kept, &mut self.rng);
                (world.state.part(&cells, exact), part)
            }
            Variables => {
                let (cells, whole) = self.pick_some(world, 2);
                let list = Term::holding(&whole.variables(), &mut self.rng);
                (world.state.variables(&cells), list)
            }
            Copy => {
                let (cell, term) = self.build(world, 1);
                (world.state.copy(cell), copy(world, &term))
            }
            _ => return self.change(step, world),
        };
        (world.terms.len() < MAX_SLOTS).then(|| world.add(cell, term))
    }

    fn change(&mut self, step: Step, world: &mut World) -> Option<()> {
        let (cells, terms) = self.pick_some(world, 2);
        let variables = terms.variables();
        match step {
            Unify => {
                let [left, right] = [1, 2].map(|depth| self.build(world, depth));
                let result = world.state.unify(left.0, right.0);
                let solution = world.bindings.unify(&left.1, &right.1);
                self.compare(result, solution, world)?;
            }
            // As a call of an unknown fact does.
            UnifyParts => {
                let linear = self.rng.bool();
                let fact = self.new_term(world, linear, &[]);
                let sides = [world.state.tuple(&cells), world.state.new_term(linear)];
                let result = world.state.unify(sides[0], sides[1]);
                let solution = world.bindings.unify(&terms, &fact);
                self.compare(result, solution, world)?;
            }
            CopyOnto => {
                let kept = self.build(world, 1);
                let [source, target] = [0, 1].map(|_| {
                    let (cell, term) = self.build(world, 1);
                    let cell = world.state.compound(world.symbols[0], &[cell, kept.0]);
                    (cell, Term::Compound(vec![term, kept.1.clone()]))
                });
                let result = world.state.copy_onto(source.0, target.0);
                let copied = copy(world, &source.1);
                let solution = world.bindings.unify(&copied, &target.1);
                self.compare(result, solution, world)?;
            }
            Ground => {
                for variable in variables {
                    let value = Term::holding(&[], &mut self.rng);
                    world.bindings.bind(variable, value);
                }
                world.state.ground(&cells);
            }
            Instantiate | Entangle => {
                for (index, &variable) in variables.iter().enumerate() {
                    let later = &variables[index + 1..];
                    let value = match step {
                        Instantiate => self.new_term(world, true, &[]),
                        _ => self.new_term(world, false, later),
                    };
                    if self.rng.bool() {
                        world.bindings.bind(variable, value);
                    }
                }
                match step {
                    Instantiate => world.state.instantiate(&cells),
                    _ => world.state.entangle(&cells),
                }
            }
            AssumeGround => {
                variables.is_empty().then_some(())?;
                world.state.assume_ground(&cells);
            }
            AssumeUnbound => {
                let (cell, term) = self.pick(world);
                matches!(term, Term::Var(_)).then_some(())?;
                assert!(world.state.assume_unbound(cell), "bound in {world:?}");
            }
            Project | Blur => {
                let slots = 0..world.terms.len();
                let all: Vec<_> = slots.map(|s| (world.cell(s), self.detail())).collect();
                world.state = world.state.project(&all).0;
                if step == Blur {
                    self.blur(&mut world.state);
                }
            }
            Anything => world.state = State::anything(world.terms.len(), world.state.has_exposed()),
            Expose => {
                world.state.expose(&cells);
                world.outside.push(terms);
            }
            // Unknown code binds what it can reach, and the state is not told.
            Disturb => {
                let reached = world.reached();
                for (index, &variable) in reached.iter().enumerate() {
                    let value = self.new_term(world, false, &reached[index + 1..]);
                    if self.rng.bool() {
                        world.bindings.bind(variable, value);
                    }
                }
            }
            Forget => {
                let slots = 0..world.terms.len();
                let (spared, others): (Vec<_>, Vec<_>) = slots
                    .clone()
                    .partition(|&slot| world.state.is_isolated(slot));
                world.state.forget(slots);
                let reached: Vec<_> = others
                    .iter()
                    .map(|&slot| world.terms[slot].clone())
                    .collect();
                world.outside.extend(reached);
                assert!(spared.iter().all(|&slot| world.state.is_isolated(slot)));
            }
            Doubt => {
                world.state.doubt();
                let exposed = world.pairs().into_iter().filter(|(cell, _)| {
                    matches!(world.state.shape(*cell), Shape::Leaf(_))
                        && world.state.is_exposed(&[*cell])
                });
                let reached: Vec<_> = exposed.map(|pair| pair.1).collect();
                world.outside.extend(reached);
            }
            _ => {
                self.depth = self.depth.checked_sub(1)?;
                match step {
                    Join => self.branch(world, world.terms.len()),
                    _ => self.call(world),
                }
                self.depth += 1;
            }
        }
        Some(())
    }

    /// Takes one of two branches, and keeps the first `slots` slots.
    fn branch(&mut self, world: &mut World, slots: usize) {
        let mut other = world.clone();
        self.wander(world, 4);
        self.wander(&mut other, 4);
        let (left, right) = (world.state.clone(), other.state.clone());
        let joined = left.join(right, slots, self.detail());
        for side in [&mut *world, &mut other] {
            side.state = joined.clone();
            side.terms.truncate(slots);
            side.verify();
        }
        if self.rng.bool() {
            *world = other;
        }
    }

    fn blur(&mut self, state: &mut State) {
        match self.rng.bool() {
            true => state.blur(),
            false => state.blur_all_but_fresh(),
        }
    }

    fn call(&mut self, world: &mut World) {
        let count = self.rng.usize(1..=3);
        let (args, terms): (Vec<_>, Vec<_>) = (0..count).map(|_| self.build(world, 1)).unzip();
        let args: Vec<_> = args.into_iter().map(|arg| (arg, self.detail())).collect();
        let (mut state, sources) = world.state.project(&args);
        if self.rng.u8(..8) == 0 {
            self.blur(&mut state);
        }
        let mut callee = World {
            state,
            terms: terms.clone(),
            ..world.clone()
        };
        callee.verify();
        let pairs = callee.pairs();
        let value_of = |leaf| {
            let is_it = |pair: &&(Cell, Term)| callee.state.shape(pair.0) == Shape::Leaf(leaf);
            let pair = pairs.iter().find(is_it);
            pair.expect("an argument holds each leaf").1.clone()
        };
        callee.terms = (0..sources.len()).map(value_of).collect();
        let (entered, cells) = callee.state.enter();
        callee.state = entered;
        (cells.into_iter().zip(terms)).for_each(|(cell, term)| callee.add(cell, term));
        if self.rng.bool() {
            self.branch(&mut callee, sources.len());
        } else {
            self.wander(&mut callee, 5);
            let leaves = 0..sources.len();
            let results: Vec<_> = leaves.map(|s| (callee.cell(s), self.detail())).collect();
            callee.state = callee.state.project(&results).0;
        }
        world.state.resume(&sources, &callee.state);
        (world.bindings, world.outside) = (callee.bindings, callee.outside);
    }
}

fn copy(world: &mut World, term: &Term) -> Term {
    let old = term.variables();
    let new: Vec<_> = old.iter().map(|_| world.bindings.new_variable()).collect();
    let position = |variable| old.iter().position(|&other| other == variable);
    term.renamed(&|variable| Term::Var(new[position(variable).expect("it was listed")]))
}
