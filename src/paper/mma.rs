//! The runs of the Martelli-Montanari algorithm, with and without the occur-check, literally.
//!
//! A run is named by its choices: at each step, the index of the move taken, where missing
//! choices are 0. Terms are hash-consed, so that equations form a set.

use std::ops::ControlFlow::{self, Break, Continue};

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::classes::{argument_pairs, arguments, functor};
use super::rebuild::{rebuild, Rebuild};
use super::{meter::Meter, Equation};
use crate::error::{Error, Result};
use crate::term::{Arena, Node, Symbol, Term};

/// Which set of actions to use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Algorithm {
    /// Actions 1 to 6.
    Mma,
    /// Actions 1 to 4, 5a and 5b.
    MmaMinus,
}

/// An action, with the paper's number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    /// (1)
    Decompose,
    /// (2)
    Clash,
    /// (3)
    Delete,
    /// (4)
    Swap,
    /// (5)
    Eliminate,
    /// (5a)
    Rename,
    /// (5b), with the term that the variable keeps.
    Merge(Term),
    /// (6)
    OccurCheck,
}

/// An action and the equation that it was applied to.
pub type Step = (Action, Equation);

/// One run.
pub struct Run {
    /// The steps, in order.
    pub steps: Vec<Step>,
    /// The last set of equations, unless the last step is a failure.
    pub solved: Option<Vec<Equation>>,
}

/// The run with the given choices.
pub fn run(
    algorithm: Algorithm,
    arena: &mut Arena,
    equation: Equation,
    choices: &[usize],
    meter: &Meter,
) -> Result<Run> {
    Machine::new(algorithm, arena, equation, meter)?.run(choices, |_, _, _| Ok(()))
}

/// The choices of the run after the given one, if there is any.
pub fn next_choices(
    algorithm: Algorithm,
    arena: &mut Arena,
    equation: Equation,
    choices: &[usize],
    meter: &Meter,
) -> Result<Option<Vec<usize>>> {
    let mut last_fork = None;
    let machine = Machine::new(algorithm, arena, equation, meter)?;
    machine.run(choices, |machine, depth, choice| {
        if machine.nth_move(choice + 1)?.is_some() {
            last_fork = Some(depth);
        }
        Ok(())
    })?;
    Ok(last_fork.map(|depth| {
        let mut next = choices.to_vec();
        next.resize(depth + 1, 0);
        next[depth] += 1;
        next
    }))
}

/// One copy of each distinct term, with its size as a tree.
#[derive(Default)]
struct Unique {
    leaves: FxHashMap<std::result::Result<u32, Symbol>, Term>,
    compounds: FxHashMap<(Symbol, SmallVec<[Term; 4]>), Term>,
    /// Of compounds. `u128::MAX` stands for any larger size.
    sizes: FxHashMap<Term, u128>,
    /// Set after the input has been copied: the substitution to apply.
    binding: Option<Equation>,
}

impl Unique {
    fn size(&self, term: Term) -> u128 {
        self.sizes.get(&term).copied().unwrap_or(1)
    }
}

impl Rebuild for Unique {
    fn replace(&mut self, arena: &mut Arena, term: Term) -> Option<Term> {
        let leaf = match (self.binding, arena.node(term)) {
            (Some((variable, value)), _) if term == variable => return Some(value),
            (Some(_), _) => return arena.is_ground(term).then_some(term),
            (None, Node::App(..)) => return None,
            (None, Node::Var(number)) => Ok(number),
            (None, Node::Const(symbol)) => Err(symbol),
        };
        Some(*self.leaves.entry(leaf).or_insert(term))
    }

    fn build(&mut self, arena: &mut Arena, name: Symbol, args: &[Term]) -> Term {
        let size = args
            .iter()
            .fold(1u128, |sum, &arg| sum.saturating_add(self.size(arg)));
        *self
            .compounds
            .entry((name, args.into()))
            .or_insert_with(|| {
                let term = arena.app(name, args);
                self.sizes.insert(term, size);
                term
            })
    }
}

struct Machine<'a> {
    algorithm: Algorithm,
    arena: &'a mut Arena,
    meter: &'a Meter<'a>,
    unique: Unique,
    /// The equations that one of actions 1 to 4 applies to, the preferred one last.
    simple: Vec<Step>,
    /// The other equations. Each has a variable on the left and something else on the right.
    bindings: Vec<Equation>,
    all: FxHashSet<Equation>,
}

impl<'a> Machine<'a> {
    fn new(
        algorithm: Algorithm,
        arena: &'a mut Arena,
        equation: Equation,
        meter: &'a Meter<'a>,
    ) -> Result<Self> {
        let mut unique = Unique::default();
        let equations = rebuild(arena, &[equation], &mut unique, meter)?;
        let mut machine = Self {
            algorithm,
            arena,
            meter,
            unique,
            simple: Vec::new(),
            bindings: Vec::new(),
            all: FxHashSet::default(),
        };
        machine.add(&equations);
        Ok(machine)
    }

    /// Calls `observe` before each step, with its depth and its choice.
    fn run(
        mut self,
        choices: &[usize],
        mut observe: impl FnMut(&Self, usize, usize) -> Result<()>,
    ) -> Result<Run> {
        let mut steps = Vec::new();
        let solved = loop {
            let choice = choices.get(steps.len()).copied().unwrap_or(0);
            let Some(step) = self.nth_move(choice)? else {
                break Some(self.bindings);
            };
            observe(&self, steps.len(), choice)?;
            steps.push(step);
            if matches!(step.0, Action::Clash | Action::OccurCheck) {
                break None;
            }
            self.apply(step)?;
        };
        Ok(Run { steps, solved })
    }

    fn add(&mut self, equations: &[Equation]) {
        let first = self.simple.len();
        for &(left, right) in equations.iter().filter(|&&new| self.all.insert(new)) {
            let action = match (functor(self.arena, left), functor(self.arena, right)) {
                (None, _) if left == right => Action::Delete,
                (None, _) => {
                    self.bindings.push((left, right));
                    continue;
                }
                (_, None) => Action::Swap,
                (one, other) if one == other => Action::Decompose,
                _ => Action::Clash,
            };
            self.simple.push((action, (left, right)));
        }
        self.simple[first..].reverse();
    }

    fn apply(&mut self, (action, equation): Step) -> Result<()> {
        self.all.remove(&equation);
        match self.simple.iter().rposition(|step| step.1 == equation) {
            Some(index) => drop(self.simple.remove(index)),
            None => self.bindings.retain(|&other| other != equation),
        }
        let (left, right) = equation;
        let added: Vec<Equation> = match action {
            Action::Decompose => argument_pairs(self.arena, equation).collect(),
            Action::Swap => vec![(right, left)],
            Action::Merge(kept) => vec![(kept, right)],
            Action::Eliminate | Action::Rename => {
                let mut others = std::mem::take(&mut self.bindings);
                others.extend(self.simple.drain(..).rev().map(|step| step.1));
                self.all.clear();
                self.add(&[equation]);
                self.unique.binding = Some(equation);
                rebuild(self.arena, &others, &mut self.unique, self.meter)?
            }
            Action::Delete | Action::Clash | Action::OccurCheck => Vec::new(),
        };
        self.meter.spend(1 + added.len())?;
        self.add(&added);
        Ok(())
    }

    /// The terms that occur in `roots`, each with whether it is met more than once.
    /// Ground terms are left out.
    fn occurrences(&self, mut roots: Vec<Term>) -> Result<FxHashMap<Term, bool>> {
        let mut found = FxHashMap::default();
        while let Some(term) = roots.pop() {
            self.meter.spend(1)?;
            if !self.arena.is_ground(term) {
                found
                    .entry(term)
                    .and_modify(|again| *again = true)
                    .or_insert_with(|| {
                        roots.extend(arguments(self.arena, term));
                        false
                    });
            }
        }
        Ok(found)
    }

    /// The move with the given index. One of actions 1 to 4 is found in constant time.
    fn nth_move(&self, index: usize) -> Result<Option<Step>> {
        if let Some(&step) = self.simple.iter().rev().nth(index) {
            return Ok(Some(step));
        }
        let mut skip = index - self.simple.len();
        let found = self.binding_moves(|step| match skip.checked_sub(1) {
            Some(left) => {
                skip = left;
                Continue(())
            }
            None => Break(step),
        })?;
        Ok(found.break_value())
    }

    fn binding_moves(
        &self,
        mut offer: impl FnMut(Step) -> ControlFlow<Step>,
    ) -> Result<ControlFlow<Step>> {
        let is_variable = |term| functor(self.arena, term).is_none();
        let met_again = self.occurrences(self.all.iter().flat_map(|&(l, r)| [l, r]).collect())?;
        let mut values: FxHashMap<Term, SmallVec<[Term; 2]>> = FxHashMap::default();
        for &(variable, value) in self.bindings.iter().filter(|b| !is_variable(b.1)) {
            values.entry(variable).or_default().push(value);
        }
        // Each of the remaining actions needs a second occurrence of the variable.
        for &(variable, value) in self.bindings.iter().filter(|b| met_again[&b.0]) {
            let actions = match self.algorithm {
                Algorithm::Mma if self.occurrences(vec![value])?.contains_key(&variable) => {
                    vec![Action::OccurCheck]
                }
                Algorithm::Mma => vec![Action::Eliminate],
                Algorithm::MmaMinus if is_variable(value) => vec![Action::Rename],
                Algorithm::MmaMinus => self.merges(value, &values[&variable])?,
            };
            let offered = actions
                .into_iter()
                .try_for_each(|a| offer((a, (variable, value))));
            if offered.is_break() {
                return Ok(offered);
            }
        }
        Ok(Continue(()))
    }

    /// Action (5b) for each other value of the variable that is no larger than `value`.
    fn merges(&self, value: Term, values: &[Term]) -> Result<Vec<Action>> {
        self.meter.spend(values.len())?;
        let size = self.unique.size(value);
        let smaller = values
            .iter()
            .filter(|&&v| v != value && self.unique.size(v) <= size);
        let merge = |&kept: &Term| match self.unique.size(kept) {
            u128::MAX => Err(Error::Resource("term_size")),
            _ => Ok(Action::Merge(kept)),
        };
        smaller.map(merge).collect()
    }
}
