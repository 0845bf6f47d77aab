//! What running a variant may involve through all that it calls, and so how to call it.

use crate::analysis::code::{Code, Effects};
use crate::analysis::solver::{Solver, Variant};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

/// A recursion is taken to run this many times.
const ROUNDS: u32 = 4;

/// How code that has the flag on calls a variant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    /// As written: nothing in it can be made faster.
    Plain,
    /// Its version for the flag on.
    Flagged,
    /// Through a gate that switches the flag off for it.
    Switched,
    /// Through a gate that first tests the arguments, of which too little is known.
    Tested,
}

/// What is known of a complete variant.
#[derive(Clone, Copy, Debug, Default)]
pub struct Profile {
    /// Its own and those of all that it calls.
    pub effects: Effects,
    /// With the flag off, the predicate as written will not do in its place.
    pub changed: bool,
    /// With the flag on, something in it can be made faster.
    pub improves: bool,
    /// The first variant of its recursion.
    pub group: usize,
}

impl Profile {
    /// Whether it can run with the flag off, and is likely to gain from that.
    pub fn pays_unflagged(&self) -> bool {
        !self.effects.needs_flag && self.effects.gain > self.effects.loss
    }
}

/// The profiles of the variants that have been asked for.
#[derive(Default)]
pub struct Profiles(FxHashMap<usize, Profile>);

/// Visits all code of a variant.
pub fn for_each_code(variant: &Variant, visit: &mut impl FnMut(&Code)) {
    for plan in variant.clauses.iter().flatten() {
        plan.rest.for_each(visit);
    }
}

/// The variants that one calls.
fn callees(variant: &Variant) -> Vec<usize> {
    let mut callees = Vec::new();
    for_each_code(variant, &mut |code| {
        if let Code::Call { variant, .. } = *code {
            callees.push(variant)
        }
    });
    callees
}

/// What can be reached from `root` through `callees`, as strongly connected groups.
/// A group comes after those it calls, and with it whether it has a cycle.
fn components(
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

impl Profiles {
    /// The profile of a variant that [`Profiles::find`] has reached.
    pub fn get(&self, number: usize) -> Option<Profile> {
        self.0.get(&number).copied()
    }

    /// The profile of a complete variant.
    pub fn find(&mut self, solver: &Solver, root: usize) -> Profile {
        if let Some(known) = self.get(root) {
            return known;
        }
        let groups = components(root, |number| {
            let mut new = callees(&solver.variants[number]);
            new.retain(|callee| !self.0.contains_key(callee));
            new
        });
        for (group, loops) in groups {
            let profile = self.of_group(solver, &group, loops);
            self.0.extend(group.iter().map(|&number| (number, profile)));
        }
        self.0[&root]
    }

    fn of_group(&self, solver: &Solver, group: &[usize], loops: bool) -> Profile {
        let mut profile = Profile {
            group: group[0],
            ..Profile::default()
        };
        for variant in group.iter().map(|&number| &solver.variants[number]) {
            profile.changed |= solver.program.predicates[variant.predicate].wrapped;
            for plan in variant.clauses.iter().flatten() {
                profile.effects.add(plan.effects);
                profile.changed |= !plan.checks.is_empty();
                profile.improves |= !plan.outputs.is_empty() && !solver.options.lasting_updates;
            }
            for_each_code(variant, &mut |code| match *code {
                Code::Call { variant, .. } => {
                    if let Some(callee) = self.get(variant) {
                        profile.effects.add(callee.effects);
                        profile.changed |= callee.changed;
                        profile.improves |= self.way(solver, None, variant) != Way::Plain;
                    }
                }
                Code::Binding(_) => profile.improves |= !solver.options.lasting_updates,
                Code::Source(_) | Code::Data(_) | Code::Sequence(_) | Code::Around(..) => {}
                _ => profile.changed = true,
            });
        }
        if loops {
            let effects = &mut profile.effects;
            effects.loops = true;
            effects.gain = effects.gain.saturating_mul(ROUNDS);
            effects.loss = effects.loss.saturating_mul(ROUNDS);
        }
        profile
    }

    /// How the variant `caller`, or else unknown code, calls a variant while the flag is on.
    /// Only a loop can repay a gate, and only at its start.
    pub fn way(&self, solver: &Solver, caller: Option<usize>, number: usize) -> Way {
        let (profile, variant) = (self.0[&number], &solver.variants[number]);
        let effects = profile.effects;
        let starts_loop =
            effects.loops && caller.is_none_or(|caller| self.0[&caller].group != profile.group);
        let predicate = &solver.program.predicates[variant.predicate];
        // A woken goal, or a caller between two answers, may have changed the arguments in place.
        let is_doubted = solver.options.updates && predicate.key.arity > 0;
        // A test tells nothing about a closure. But one that was only doubted is known again.
        let is_testable = (is_doubted || variant.pattern.has_exposed())
            && (!variant.traits.meets_outside || variant.traits.wakes_update)
            && !predicate.called.contains(&true);
        if starts_loop && profile.pays_unflagged() && !is_doubted {
            Way::Switched
        } else if starts_loop && is_testable && (effects.checks || effects.gain > 0) {
            Way::Tested
        } else if profile.improves {
            Way::Flagged
        } else {
            Way::Plain
        }
    }
}
