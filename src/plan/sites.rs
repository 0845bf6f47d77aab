//! The verdict on each site, from the same analysis that the rewriting uses.

use super::places::{places, Place};
use super::typed::Bounded;
use crate::analysis::code::{Event, Finding};
use crate::analysis::program::{for_each_goal, qualify, Clause, Definition, Key};
use crate::analysis::solver::{Instance, Solver};
use crate::analysis::summaries::goal_arguments;
use crate::analysis::variables;
use crate::term::{Arena, Node, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::hash_map::Entry;

/// A longer call chain loses its middle.
const MAX_CHAIN: usize = 12;

struct Report<'a> {
    solver: &'a mut Solver,
    arena: &'a mut Arena,
    modules: FxHashSet<Symbol>,
    bounded: Bounded,
    /// The variants reached, each with the one that first called it.
    callers: FxHashMap<usize, Option<usize>>,
    /// For a variant that may expose variables to unknown code, the reason.
    exposing: FxHashMap<usize, Term>,
    /// The variants that keep a check, or call one that does.
    keeping: FxHashMap<usize, Term>,
    /// Predicates that may run under the flag, with the reason and the chain to that.
    flagged: Vec<(usize, Term, Term)>,
    reported: FxHashSet<(usize, usize, Vec<u32>)>,
    /// The predicates to report on that no unknown goal has been found to reach.
    own: Vec<usize>,
    has_meta_call: bool,
    sites: Vec<Term>,
}

/// The terms `site(Indicator, Clause, Path, Verdict, Chain)`; see `prolog/safe_unify/fast/planner.pl`.
pub fn report(
    solver: &mut Solver,
    arena: &mut Arena,
    roots: &[usize],
    own: &[Key],
    bounded: Bounded,
) -> Vec<Term> {
    let predicate = |key: &Key| match solver.program.resolve(*key).1 {
        Definition::Static(index) | Definition::Tabled(index) => Some(index),
        _ => None,
    };
    let mut predicates: Vec<_> = own.iter().filter_map(predicate).collect();
    predicates.sort_unstable();
    predicates.dedup();
    let mut report = Report {
        own: predicates,
        has_meta_call: false,
        bounded,
        solver,
        arena,
        modules: own.iter().map(|key| key.module).collect(),
        callers: FxHashMap::default(),
        exposing: FxHashMap::default(),
        keeping: FxHashMap::default(),
        flagged: Vec::new(),
        reported: FxHashSet::default(),
        sites: Vec::new(),
    };
    for number in report.reach(roots) {
        report.variant(number);
    }
    report.under_the_flag();
    report.unreached();
    report.too_large(own);
    report.sites
}

impl Report<'_> {
    /// Finds the variants that the entries reach, and what each passes on to its callers.
    fn reach(&mut self, roots: &[usize]) -> Vec<usize> {
        let mut order: Vec<_> = roots.to_vec();
        order.retain(|&root| self.callers.insert(root, None).is_none());
        let mut called_by = FxHashMap::<usize, Vec<usize>>::default();
        let mut next = 0;
        while let Some(&number) = order.get(next) {
            next += 1;
            let clauses = 0..self.solver.variants[number].clauses.len();
            let events: Vec<_> = clauses.flat_map(|c| self.events(number, c)).collect();
            for Event { finding, .. } in events {
                match finding {
                    Finding::Call(callee) => {
                        called_by.entry(callee).or_default().push(number);
                        if let Entry::Vacant(entry) = self.callers.entry(callee) {
                            entry.insert(Some(number));
                            order.push(callee);
                        }
                    }
                    Finding::Safe(_) => {}
                    _ => {
                        let key = self.key_of(number).to_term(self.arena);
                        self.keeping.insert(number, key);
                        if let Some(reason) = self.exposure(&finding) {
                            self.exposing.entry(number).or_insert(reason);
                        }
                    }
                }
            }
        }
        for marks in [&mut self.exposing, &mut self.keeping] {
            let mut work: Vec<_> = order
                .iter()
                .copied()
                .filter(|n| marks.contains_key(n))
                .collect();
            while let Some(callee) = work.pop() {
                let mark = marks[&callee];
                for &caller in called_by.get(&callee).into_iter().flatten() {
                    if let Entry::Vacant(entry) = marks.entry(caller) {
                        entry.insert(mark);
                        work.push(caller);
                    }
                }
            }
        }
        order
    }

    fn events(&self, number: usize, position: usize) -> Vec<Event> {
        let variant = &self.solver.variants[number];
        let events = variant.clauses[position].iter().flat_map(|p| &p.events);
        let refine =
            |event| (self.bounded).refine(self.arena, (variant.predicate, position), event);
        events.map(refine).collect()
    }

    fn key_of(&self, variant: usize) -> Key {
        self.solver.program.predicates[self.solver.variants[variant].predicate].key
    }

    /// The reason that variables are exposed after this finding, if it exposes any.
    fn exposure(&mut self, finding: &Finding) -> Option<Term> {
        match *finding {
            Finding::Unknown { key, open: true } => Some(self.about("after_unknown_goal", key)),
            Finding::Budget(which) => Some(self.budget(which)),
            Finding::Call(callee) => self.exposing.get(&callee).copied(),
            _ => None,
        }
    }

    fn budget(&mut self, which: &str) -> Term {
        let which = self.arena.make(which, &[]);
        self.arena.make("budget", &[which])
    }

    fn about(&mut self, reason: &str, key: Option<Key>) -> Term {
        let parts = match key {
            Some(key) => [self.arena.leaf(key.name), self.arena.int(key.arity as i64)],
            None => [self.arena.make("call", &[]), self.arena.int(1)],
        };
        let indicator = self.arena.make("/", &parts);
        self.arena.make(reason, &[indicator])
    }

    fn chain(&mut self, number: usize) -> Term {
        let mut numbers: Vec<_> =
            std::iter::successors(Some(number), |n| self.callers[n]).collect();
        if numbers.len() > MAX_CHAIN {
            numbers.drain(MAX_CHAIN - 1..numbers.len() - 1);
        }
        let mut calls = Vec::new();
        for &number in numbers.iter().rev() {
            let (key, pattern) = (self.key_of(number), &self.solver.variants[number].pattern);
            let cells: Vec<_> = pattern.slots.iter().flatten().copied().collect();
            let names = Instance::of(pattern, &cells).into_iter();
            let args: Vec<_> = names.map(|i| self.arena.make(i.name(), &[])).collect();
            let head = self.arena.callable(key.name, &args);
            calls.push(qualify(self.arena, key.module, head));
        }
        self.arena.list(&calls)
    }

    fn variant(&mut self, number: usize) {
        let (index, chain) = (self.solver.variants[number].predicate, self.chain(number));
        let mut callers = std::iter::successors(Some(number), |n| self.callers[n]);
        let inherited = callers.find_map(|caller| self.exposing.get(&caller).copied());
        for position in 0..self.solver.variants[number].clauses.len() {
            let events = self.events(number, position);
            let clause = self.solver.program.predicates[index].clauses[position];
            let mut exposed = None;
            for Event { path, finding } in &events {
                if let Some(verdict) = self.verdict(finding, &clause, exposed.or(inherited)) {
                    self.add((index, position, path), verdict, chain);
                }
                exposed = exposed.or(self.exposure(finding));
            }
            let is_unknown = |event: &Event| {
                matches!(event.finding, Finding::Unknown { .. } | Finding::Budget(_))
            };
            if exposed.is_none() && !events.iter().any(is_unknown) {
                continue;
            }
            let met: FxHashMap<_, _> = events.iter().map(|event| (&event.path, event)).collect();
            for place in self.places(index, &clause) {
                match (met.get(&place.path), exposed) {
                    (Some(event), _) if is_unknown(event) => {
                        let key = place
                            .unknown
                            .and_then(|goal| Key::of_goal(self.arena, Symbol::NONE, goal));
                        let reason =
                            exposed.unwrap_or_else(|| self.about("after_unknown_goal", key));
                        self.reached_by_the_flag(&place, reason, chain);
                    }
                    (None, Some(reason)) => self.flag((index, position), &place, reason, chain),
                    _ => {}
                }
            }
        }
    }

    fn verdict(
        &mut self,
        finding: &Finding,
        clause: &Clause,
        exposed: Option<Term>,
    ) -> Option<Term> {
        let outcome = match finding {
            Finding::Safe(proof) => Ok(proof.name()),
            Finding::MayShare(terms) => Err(self.naming("may_share", terms, clause)),
            Finding::Exposed => {
                Err(exposed.unwrap_or_else(|| self.about("after_unknown_goal", None)))
            }
            Finding::AlwaysCyclic(terms) => Err(self.naming("always_cyclic", terms, clause)),
            Finding::Unknown { key, .. } => Err(self.about("unknown_goal", *key)),
            Finding::Budget(which) => Err(self.budget(which)),
            Finding::Call(callee) if self.modules.contains(&self.key_of(*callee).module) => {
                return None
            }
            Finding::Call(callee) if self.keeping.contains_key(callee) => {
                Err(self.about("in_callee", Some(self.key_of(*callee))))
            }
            Finding::Call(_) => Ok("callee"),
        };
        Some(match outcome {
            Ok(proof) => {
                let proof = self.arena.make(proof, &[]);
                self.arena.make("safe", &[proof])
            }
            Err(reason) => self.arena.make("kept", &[reason]),
        })
    }

    /// A reason with the positions of the clause's own variables in some terms.
    fn naming(&mut self, reason: &str, terms: &[Term], clause: &Clause) -> Term {
        let position = |variable| match self.arena.node(variable) {
            Node::Var(number) => {
                Some(number - clause.first_variable).filter(|&n| n < clause.variables)
            }
            _ => None,
        };
        let positions: Vec<_> = variables(self.arena, terms)
            .into_iter()
            .filter_map(position)
            .collect();
        let positions: Vec<_> = positions
            .into_iter()
            .map(|n| self.arena.int(n.into()))
            .collect();
        let list = self.arena.list(&positions);
        self.arena.make(reason, &[list])
    }

    fn add(&mut self, (index, position, path): (usize, usize, &[u32]), verdict: Term, chain: Term) {
        self.reported.insert((index, position, path.to_vec()));
        let steps: Vec<_> = path
            .iter()
            .map(|&step| self.arena.int(step.into()))
            .collect();
        let parts = [
            self.solver.program.predicates[index]
                .key
                .to_term(self.arena),
            self.arena.int(position as i64 + 1),
            self.arena.list(&steps),
            verdict,
            chain,
        ];
        self.sites.push(self.arena.make("site", &parts));
    }

    /// A place that runs with the flag on.
    fn flag(
        &mut self,
        (index, position): (usize, usize),
        place: &Place,
        reason: Term,
        chain: Term,
    ) {
        if place.is_site {
            let verdict = self.arena.make("kept", &[reason]);
            self.add((index, position, &place.path), verdict, chain);
        }
        self.reached_by_the_flag(place, reason, chain);
    }

    /// An unknown goal may call the predicates that it names. A meta-call may call those that
    /// the program names as data, and may be the only way to those that nothing else reaches.
    fn reached_by_the_flag(&mut self, place: &Place, reason: Term, chain: Term) {
        self.flagged
            .extend(place.callee.map(|callee| (callee, reason, chain)));
        let Some(goal) = place.unknown else { return };
        let mut names = FxHashSet::default();
        add_names(self.arena, goal, &mut names);
        let calls_anything = match self.arena.view(goal) {
            Some(("call" | "phrase", &[closure, ..])) => self.arena.functor(closure).is_none(),
            view => view.is_none(),
        };
        if calls_anything && !std::mem::replace(&mut self.has_meta_call, true) {
            self.add_possible_closures(&mut names);
        }
        let predicates = &self.solver.program.predicates;
        let is_named = |&index: &usize| names.contains(&predicates[index].key.name);
        let (reached, others): (Vec<_>, _) = self.own.drain(..).partition(is_named);
        self.own = others;
        self.flagged
            .extend(reached.into_iter().map(|index| (index, reason, chain)));
    }

    fn add_possible_closures(&self, names: &mut FxHashSet<Symbol>) {
        let variants = self.callers.keys();
        let reached: FxHashSet<_> = variants
            .map(|&n| self.solver.variants[n].predicate)
            .collect();
        for (index, predicate) in self.solver.program.predicates.iter().enumerate() {
            if !self.modules.contains(&predicate.key.module) {
                continue;
            }
            names.extend((!reached.contains(&index)).then_some(predicate.key.name));
            for goals in predicate
                .clauses
                .iter()
                .flat_map(|clause| [clause.head, clause.body])
            {
                for_each_goal(self.arena, predicate.key.module, goals, &mut |_, goal| {
                    let (name, args) = self.arena.view(goal).unwrap_or_default();
                    let inner_goals = goal_arguments(name, args.len());
                    let data = (0..args.len()).filter(|position| !inner_goals.contains(position));
                    data.for_each(|position| add_names(self.arena, args[position], names));
                });
            }
        }
    }

    fn under_the_flag(&mut self) {
        let mut done = FxHashSet::default();
        while let Some((index, reason, chain)) = self.flagged.pop() {
            let predicate = &self.solver.program.predicates[index];
            if self.modules.contains(&predicate.key.module) && done.insert(index) {
                for (position, clause) in predicate.clauses.clone().iter().enumerate() {
                    for place in self.places(index, clause) {
                        self.flag((index, position), &place, reason, chain);
                    }
                }
            }
        }
    }

    fn unreached(&mut self) {
        let (verdict, chain) = (self.arena.make("unreachable", &[]), self.arena.list(&[]));
        for index in std::mem::take(&mut self.own) {
            for (position, clause) in self.solver.program.predicates[index]
                .clauses
                .clone()
                .iter()
                .enumerate()
            {
                for place in self.places(index, clause) {
                    if place.is_site
                        && !self
                            .reported
                            .contains(&(index, position, place.path.clone()))
                    {
                        self.add((index, position, &place.path), verdict, chain);
                    }
                }
            }
        }
    }

    /// A predicate over the limits has one site, at the head of its first clause.
    fn too_large(&mut self, own: &[Key]) {
        let mut done = FxHashSet::default();
        for &key in own {
            if self.solver.program.resolve(key).1 == Definition::TooLarge && done.insert(key) {
                let (one, reason) = (self.arena.int(1), self.budget("clause_size"));
                let parts = [
                    key.to_term(self.arena),
                    one,
                    self.arena.list(&[one]),
                    self.arena.make("kept", &[reason]),
                    self.arena.list(&[]),
                ];
                self.sites.push(self.arena.make("site", &parts));
            }
        }
    }

    fn places(&mut self, index: usize, clause: &Clause) -> Vec<Place> {
        let program = &mut self.solver.program;
        let module = program.predicates[index].key.module;
        places(self.arena, program, &self.modules, module, clause)
    }
}

/// Adds the names of all compounds and constants in a term.
fn add_names(arena: &Arena, term: Term, names: &mut FxHashSet<Symbol>) {
    let (mut work, mut seen) = (vec![term], FxHashSet::default());
    while let Some(term) = work.pop() {
        if let Some((name, args)) = arena.functor(term).filter(|_| seen.insert(term)) {
            names.insert(name);
            work.extend(args);
        }
    }
}
