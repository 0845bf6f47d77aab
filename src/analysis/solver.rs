//! The fixpoint over variants.
//!
//! A variant's success pattern starts as "never succeeds" and grows as its clauses are analysed.
//! A clause is analysed again whenever a pattern that it read has grown. This ends, as the number
//! of variants is bounded and a pattern that keeps growing is replaced by the most general one.

use super::clause::Walk;
use super::code::ClausePlan;
use super::program::Program;
use super::updates::Spared;
use crate::domain::{Cell, Detail, State};
use crate::term::Arena;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// The levels of structure kept of data in a call pattern, of a closure, and of a result.
const CALL_DETAIL: Detail = Detail::Open(1);
const CLOSURE_DETAIL: Detail = Detail::Literal(8);
const SUCCESS_DETAIL: Detail = Detail::Open(3);
/// Variants of a predicate, per closure: with structure, without, with only the arguments that are
/// ground or fresh, and with groundness alone.
const MAX_VARIANTS: [usize; 4] = [6, 12, 48, 56];
/// Different closures for a predicate of a sound file, and for one of a library.
const MAX_CLOSURES: [usize; 2] = [48, 1024];
const MAX_GROWTH: usize = 24;
/// A new variant is analysed on the spot unless this many goals are already open.
const MAX_NESTING: usize = 400;
/// The work allowed for one entry, in units of [`State::weight`].
/// A running program waits for it, and gets the first; a report gets the second.
const WORK: [usize; 2] = [10_000_000, 20_000_000];

/// What the generated code is for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// A cycle raises an error.
    pub raising: bool,
    /// Skipped checks run anyway, and raise an error if they fire.
    pub audit: bool,
    /// Sites are recorded.
    pub reporting: bool,
    /// Unknown goals may change terms in place.
    pub updates: bool,
    /// Some of those changes may outlive backtracking.
    pub lasting_updates: bool,
}

/// What an entry knows about an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instance {
    /// It has no variable.
    Ground,
    /// It is a variable that occurs nowhere else.
    Fresh,
    /// None of its variables repeats or occurs elsewhere.
    Linear,
    /// Anything without attributes.
    Any,
}

impl Instance {
    /// All of them, by the names of the interface.
    pub const NAMED: [(&'static str, Instance); 4] = [
        ("ground", Instance::Ground),
        ("fresh", Instance::Fresh),
        ("linear", Instance::Linear),
        ("any", Instance::Any),
    ];

    /// Its name in the interface.
    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }

    /// What a state knows about each of some arguments.
    pub fn of(state: &State, args: &[Cell]) -> Vec<Instance> {
        let instance = |index: usize| {
            let (own, leaves) = (&args[index..=index], state.leaves_of(&args[index..=index]));
            if leaves.is_ground() {
                Instance::Ground
            } else if !leaves.linear
                || state.may_share(own, &args[..index])
                || state.may_share(own, &args[index + 1..])
            {
                Instance::Any
            } else if state.is_free(args[index]) {
                Instance::Fresh
            } else {
                Instance::Linear
            }
        };
        (0..args.len()).map(instance).collect()
    }
}

/// A predicate with one call pattern.
pub struct Variant {
    /// The index of the predicate.
    pub predicate: usize,
    /// The arguments at the call.
    pub pattern: State,
    /// What became of the pattern's leaves, if the call can succeed.
    pub success: Option<State>,
    /// The latest analysis of each clause.
    pub clauses: Vec<Option<ClausePlan>>,
    /// What it may do, through all that it calls.
    pub traits: Traits,
    /// The leaves of the pattern that no update in place can reach; see `updates.rs`.
    pub(super) spared: Spared,
    growth: usize,
    readers: Vec<Task>,
}

/// What a caller must know of a variant even if that never succeeds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traits {
    /// It runs unknown code with the flag on, whatever its arguments are.
    pub meets_outside: bool,
    /// It may throw a term that unknown code has made or can reach.
    pub exposes: bool,
    /// It posts finite-domain constraints.
    pub constrains: bool,
    /// It changes terms in place.
    pub mutates: bool,
    /// It may wake a goal that does.
    pub wakes_update: bool,
}

impl Traits {
    /// Those of both.
    pub fn with(self, other: Traits) -> Traits {
        Traits {
            meets_outside: self.meets_outside || other.meets_outside,
            exposes: self.exposes || other.exposes,
            constrains: self.constrains || other.constrains,
            mutates: self.mutates || other.mutates,
            wakes_update: self.wakes_update || other.wakes_update,
        }
    }
}

/// A variant and one of its clauses.
pub(super) type Task = (usize, usize);

/// The variants analysed so far. One that is complete never changes, so entries share them.
pub struct Solver {
    /// The predicates.
    pub program: Program,
    /// What the code is for.
    pub options: Options,
    /// The variants, by number.
    pub variants: Vec<Variant>,
    by_pattern: FxHashMap<(usize, State), usize>,
    /// For each predicate and closure outline, the number of variants.
    counts: FxHashMap<usize, FxHashMap<u64, usize>>,
    /// Later variants come first, and within one the earlier clauses.
    queue: BTreeSet<(usize, std::cmp::Reverse<usize>)>,
    waiting: Vec<Task>,
    pub(super) work_left: usize,
    pub(super) nesting: usize,
}

impl Solver {
    /// A solver that knows no predicate.
    pub fn new(options: Options) -> Self {
        Solver {
            program: Program::default(),
            options,
            variants: Vec::new(),
            by_pattern: FxHashMap::default(),
            counts: FxHashMap::default(),
            queue: BTreeSet::new(),
            waiting: Vec::new(),
            work_left: WORK[usize::from(options.reporting)],
            nesting: 0,
        }
    }

    /// The variant for an entry. It is complete once [`Solver::solve`] returns true.
    pub fn entry(&mut self, predicate: usize, instances: &[Instance]) -> usize {
        let mut state = State::default();
        let mut tangled = Vec::new();
        let mut cell = |instance: &Instance| match instance {
            Instance::Ground => Cell::GROUND,
            Instance::Fresh => state.fresh(),
            Instance::Linear => state.new_term(true),
            Instance::Any => {
                tangled.push(state.new_term(false));
                tangled[tangled.len() - 1]
            }
        };
        let args: Vec<_> = instances.iter().map(|i| (cell(i), CALL_DETAIL)).collect();
        state.entangle(&tangled);
        self.variant((predicate, state.project(&args).0))
    }

    /// The variant for a call of which nothing is known.
    pub fn any_call(&mut self, predicate: usize) -> usize {
        let arity = self.program.predicates[predicate].key.arity;
        let mut state = State::default();
        let args: Vec<_> = (0..arity)
            .map(|_| (state.exposed_term(), CALL_DETAIL))
            .collect();
        self.variant((predicate, state.project(&args).0))
    }

    fn variant(&mut self, key: (usize, State)) -> usize {
        let known = self.by_pattern.get(&key).copied();
        known.unwrap_or_else(|| self.add(key))
    }

    /// Whether this entry has kept within its budget.
    pub fn has_work_left(&self) -> bool {
        self.work_left > 0
    }

    /// Gives the next entry its own budget.
    pub fn refill(&mut self) {
        self.work_left = WORK[usize::from(self.options.reporting)];
    }

    /// Analyses all that can be. Returns false if the host must first describe more predicates.
    pub fn solve(&mut self, arena: &mut Arena) -> bool {
        if !self.program.pending().is_empty() {
            return false;
        }
        self.program.find_called_arguments();
        for task in std::mem::take(&mut self.waiting) {
            self.enqueue(task);
        }
        self.drain(arena, 0);
        self.waiting.is_empty()
    }

    fn enqueue(&mut self, (variant, clause): Task) {
        self.queue.insert((variant, std::cmp::Reverse(clause)));
    }

    /// The task needs a predicate that is pending.
    pub(super) fn postpone(&mut self, task: Task) {
        self.waiting.push(task);
    }

    fn drain(&mut self, arena: &mut Arena, oldest: usize) {
        while let Some(&(variant, clause)) = self.queue.last().filter(|task| task.0 >= oldest) {
            self.queue.pop_last();
            let (plan, exit, traits, spared) = Walk::clause(self, arena, (variant, clause.0));
            self.add_traits(variant, traits, spared);
            self.variants[variant].clauses[clause.0] = Some(plan);
            if let Some(exit) = exit {
                self.grow(variant, exit);
            }
        }
    }

    fn add_traits(&mut self, number: usize, found: Traits, spared: Spared) {
        let variant = &mut self.variants[number];
        let old = (variant.traits, variant.spared);
        (variant.traits, variant.spared) = (old.0.with(found), old.1.and(spared));
        if (variant.traits, variant.spared) != old {
            let mut tasks = std::mem::take(&mut variant.readers);
            if (variant.traits.mutates, variant.spared) != (old.0.mutates, old.1) {
                tasks.extend((0..variant.clauses.len()).map(|clause| (number, clause)));
            }
            tasks.into_iter().for_each(|task| self.enqueue(task));
        }
    }

    fn grow(&mut self, number: usize, exit: State) {
        let variant = &mut self.variants[number];
        let leaves = variant.pattern.leaf_count();
        let project = |state: &State, detail| {
            let slots = state.slots[..leaves].iter().flatten();
            let results: Vec<_> = slots.map(|&cell| (cell, detail)).collect();
            state.project(&results).0
        };
        let mut success = match &variant.success {
            Some(old) => old.clone().join(exit, leaves, SUCCESS_DETAIL),
            None => project(&exit, SUCCESS_DETAIL),
        };
        if variant.growth >= MAX_GROWTH {
            success = State::anything(leaves, success.has_exposed());
        }
        if variant.success.as_ref() == Some(&success) {
            return;
        }
        variant.growth += 1;
        variant.success = Some(success);
        for reader in std::mem::take(&mut variant.readers) {
            self.enqueue(reader);
        }
    }

    fn add(&mut self, (predicate, pattern): (usize, State)) -> usize {
        let number = self.variants.len();
        let clauses = self.program.predicates[predicate].clauses.len();
        self.by_pattern.insert((predicate, pattern.clone()), number);
        self.variants.push(Variant {
            predicate,
            pattern,
            success: None,
            clauses: vec![None; clauses],
            traits: Traits::default(),
            spared: Spared::ALL,
            growth: 0,
            readers: Vec::new(),
        });
        (0..clauses).for_each(|clause| self.enqueue((number, clause)));
        number
    }

    /// The variant for a call, and the caller's term for each leaf of its pattern.
    /// Returns `None` if the predicate has too many variants.
    pub(super) fn call(
        &mut self,
        arena: &mut Arena,
        reader: Task,
        predicate: usize,
        state: &State,
        args: &[Cell],
    ) -> Option<(usize, Vec<Cell>)> {
        let known_before = self.variants.len();
        let (number, sources) = self.choose(predicate, state, args)?;
        if number >= known_before && self.nesting < MAX_NESTING {
            self.drain(arena, number);
        }
        let readers = &mut self.variants[number].readers;
        if readers.last() != Some(&reader) {
            readers.push(reader);
        }
        Some((number, sources))
    }

    fn choose(&mut self, index: usize, state: &State, args: &[Cell]) -> Option<(usize, Vec<Cell>)> {
        let predicate = &self.program.predicates[index];
        let counts = self.counts.entry(index).or_default();
        let arguments = || args.iter().copied().zip(&predicate.called);
        let closures: Vec<_> = arguments()
            .filter_map(|(cell, &called)| called.then_some((cell, CLOSURE_DETAIL)))
            .collect();
        let mut outline = (!closures.is_empty()).then(|| state.project(&closures).0.outline());
        let room = counts.len() < MAX_CLOSURES[usize::from(!predicate.wrapped)];
        outline = outline.filter(|outline| room || counts.contains_key(outline));
        let count = counts.entry(outline.unwrap_or(0)).or_default();
        for (level, limit) in MAX_VARIANTS.into_iter().enumerate() {
            let detail = |called: bool| match (called && outline.is_some(), level) {
                (true, _) => CLOSURE_DETAIL,
                (false, 0) => CALL_DETAIL,
                (false, _) => Detail::Open(0),
            };
            let terms: Vec<_> = arguments().map(|(cell, &c)| (cell, detail(c))).collect();
            let (mut pattern, sources) = state.project(&terms);
            pattern.constrained &= !sources.is_empty();
            match level {
                2 => pattern.blur_all_but_fresh(),
                3 => pattern.blur(),
                _ => {}
            }
            let key = (index, pattern);
            if let Some(&number) = self.by_pattern.get(&key) {
                return Some((number, sources));
            }
            if *count < limit {
                *count += 1;
                return Some((self.add(key), sources));
            }
        }
        None
    }
}
