//! What running a variant may involve, through all that it calls.

use crate::analysis::code::{Code, Risk};
use crate::analysis::solver::{Solver, Variant};
use crate::term::{Arena, Term};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

/// Each of these holds for a caller if it holds for a callee.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Effects {
    /// It may fall back, so it takes the state of the call as a last argument.
    pub falls_back: bool,
    /// It runs or handles something that the analysis cannot see.
    pub unseen: bool,
    /// It posts finite-domain constraints.
    pub constrains: bool,
    /// The predicate as written will not do in its place.
    pub changed: bool,
    /// It keeps a check.
    pub checks: bool,
    /// It recurses.
    pub loops: bool,
}

impl Effects {
    fn add(&mut self, other: Effects) {
        self.falls_back |= other.falls_back;
        self.unseen |= other.unseen;
        self.constrains |= other.constrains;
        self.changed |= other.changed;
        self.checks |= other.checks;
        self.loops |= other.loops;
    }

    /// The list of the effects that an entry cares about.
    pub fn to_term(self, arena: &mut Arena) -> Term {
        let named = [
            ("falls_back", self.falls_back),
            ("unseen", self.unseen),
            ("checks", self.checks),
            ("loops", self.loops),
        ];
        let present = named.into_iter().filter(|effect| effect.1);
        let names: Vec<_> = present.map(|effect| arena.make(effect.0, &[])).collect();
        arena.list(&names)
    }
}

/// Visits all code of a variant.
pub fn for_each_code(variant: &Variant, visit: &mut impl FnMut(&Code)) {
    for plan in variant.clauses.iter().flatten() {
        plan.rest.for_each(visit);
    }
}

/// Whether a variant can only run under the flag. A call of it falls back.
pub fn needs_flag(variant: &Variant) -> bool {
    variant.clauses.iter().flatten().any(|plan| plan.needs_flag)
}

/// What can be reached from `root` through `callees`, as strongly connected groups.
/// A group comes after those it calls, and with it whether it has a cycle.
pub fn components(
    root: usize,
    mut callees: impl FnMut(usize) -> Vec<usize>,
) -> Vec<(Vec<usize>, bool)> {
    let mut graph = DiGraph::<usize, ()>::new();
    let mut nodes = FxHashMap::from_iter([(root, graph.add_node(root))]);
    let mut next = 0;
    while next < graph.node_count() {
        let caller = NodeIndex::new(next);
        for callee in callees(graph[caller]) {
            let node = *nodes
                .entry(callee)
                .or_insert_with(|| graph.add_node(callee));
            graph.add_edge(caller, node, ());
        }
        next += 1;
    }
    let describe = |group: Vec<NodeIndex>| {
        let cyclic = group.len() > 1 || graph.contains_edge(group[0], group[0]);
        (group.into_iter().map(|node| graph[node]).collect(), cyclic)
    };
    kosaraju_scc(&graph).into_iter().map(describe).collect()
}

/// Adds the effects of the variants that `root` reaches, and returns those that are new.
pub fn find(
    solver: &Solver,
    arena: &Arena,
    known: &mut FxHashMap<usize, Effects>,
    root: usize,
) -> Vec<usize> {
    let mut flagged = FxHashMap::default();
    let mut is_flagged = |n: usize| {
        *flagged
            .entry(n)
            .or_insert_with(|| needs_flag(&solver.variants[n]))
    };
    let groups = components(root, |number| {
        let mut callees = Vec::new();
        for_each_code(&solver.variants[number], &mut |code| match *code {
            Code::Call { variant, .. } if !known.contains_key(&variant) && !is_flagged(variant) => {
                callees.push(variant)
            }
            _ => {}
        });
        callees
    });
    let mut found = Vec::new();
    for (group, loops) in groups {
        let mut effects = Effects {
            loops,
            ..Effects::default()
        };
        let mut recovers = false;
        for &number in &group {
            let variant = &solver.variants[number];
            effects.checks |= variant
                .clauses
                .iter()
                .flatten()
                .any(|plan| plan.keeps_check);
            effects.changed |= solver.program.predicates[variant.predicate].wrapped;
            for_each_code(variant, &mut |code| match *code {
                Code::Call { variant, .. } if is_flagged(variant) => {
                    effects.add(falling_back(Risk::Unseen))
                }
                Code::Call { variant, .. } => {
                    effects.add(known.get(&variant).copied().unwrap_or_default())
                }
                Code::Watched(risk, ..) => effects.add(falling_back(risk)),
                Code::Generated(_) | Code::Instead { .. } => effects.changed = true,
                Code::Constraint(_) => effects.constrains = true,
                Code::Recovery(ball, _) => recovers |= !arena.is_ground(ball),
                _ => {}
            });
        }
        // A ball may carry constraints to a recovery that expects none.
        if recovers && effects.constrains {
            effects.add(falling_back(Risk::Unseen));
        }
        known.extend(group.iter().map(|&number| (number, effects)));
        found.extend(group);
    }
    found
}

fn falling_back(risk: Risk) -> Effects {
    Effects {
        falls_back: true,
        unseen: risk == Risk::Unseen,
        changed: true,
        ..Effects::default()
    }
}
