//! The search for a run of MMA that fails in a given way.
//!
//! Actions 1, 3 and 4 commute with all others, so they are done at once, and a run is a choice
//! of one binding after another. The strongly connected components of the graph of classes
//! prune that choice:
//!
//! - A binding makes new equations only in its own component and below. So each component that
//!   could hold the failure is searched alone, with nothing but the components above it.
//! - Whether a binding passes the occur-check depends only on bindings in its own component. So
//!   the components are finished one by one from the top, and then their bindings are forgotten.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::Direction::Incoming;
use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::{argument_pairs, arguments, functor, Class, Classes};
use super::{meter::Meter, Equation};
use crate::error::Result;
use crate::term::{Arena, Node, Term};

/// The two ways in which a run fails.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Failure {
    /// Action (2).
    Clash,
    /// Action (6).
    OccurCheck,
}

/// Values of variables, sorted by number. Never cyclic.
type Bindings = Vec<(u32, Term)>;

fn variable(arena: &Arena, term: Term) -> Option<u32> {
    match arena.node(term) {
        Node::Var(number) => Some(number),
        _ => None,
    }
}

fn resolve(arena: &Arena, bindings: &Bindings, mut term: Term, meter: &Meter) -> Result<Term> {
    let position = |number| bindings.binary_search_by_key(&number, |b| b.0).ok();
    while let Some(found) = variable(arena, term).and_then(position) {
        meter.spend(1)?;
        term = bindings[found].1;
    }
    Ok(term)
}

/// Decomposes the equations under `bindings`, skipping those that are not `relevant`.
/// Returns the equations left, each with a variable on the left, and whether there was a clash.
fn decompose(
    arena: &Arena,
    mut pending: Vec<Equation>,
    bindings: &Bindings,
    relevant: impl Fn(Term) -> bool,
    meter: &Meter,
) -> Result<(Vec<Equation>, bool)> {
    let (mut open, mut clash) = (Vec::new(), false);
    let mut seen = FxHashSet::default();
    while let Some((left, right)) = pending.pop() {
        meter.spend(1)?;
        if !relevant(left) {
            continue;
        }
        let left = resolve(arena, bindings, left, meter)?;
        let right = resolve(arena, bindings, right, meter)?;
        match (variable(arena, left), variable(arena, right)) {
            (None, None) if functor(arena, left) != functor(arena, right) => clash = true,
            (None, None) if left != right && seen.insert((left, right)) => {
                pending.extend(argument_pairs(arena, (left, right)));
            }
            // Which of two variables is bound makes no difference, up to renaming.
            (one, other) if one > other => open.push((left, right)),
            (one, other) if one < other => open.push((right, left)),
            _ => {}
        }
    }
    Ok((open, clash))
}

/// The equations with a variable side that actions 1, 3 and 4 lead to, and whether they also
/// lead to a clash.
pub fn disagreements(
    arena: &Arena,
    equations: &[Equation],
    meter: &Meter,
) -> Result<(Vec<Equation>, bool)> {
    decompose(arena, equations.to_vec(), &Vec::new(), |_| true, meter)
}

/// Whether some run on the result of [`disagreements`] ends in `failure`.
pub fn reaches(failure: Failure, arena: &Arena, open: &[Equation], meter: &Meter) -> Result<bool> {
    let mut classes = Classes::new(arena, open, meter)?;
    let outlook = classes.outlook(open, meter)?;
    let (possible, certain) = match failure {
        Failure::Clash => (outlook.clash, outlook.certain_clash),
        Failure::OccurCheck => (outlook.cycle, outlook.certain_cycle),
    };
    if certain || !possible {
        return Ok(certain);
    }
    let layout = Layout::new(arena, &mut classes, open, meter)?;
    for (target, component) in layout.components.iter().enumerate() {
        let suspect = match failure {
            Failure::Clash => component.clash,
            Failure::OccurCheck => component.cyclic,
        };
        if suspect {
            let search = Search {
                failure,
                arena,
                layout: &layout,
                slice: layout.at_or_above(target, meter)?,
                meter,
            };
            if search.run()? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

#[derive(Default)]
struct Component {
    clash: bool,
    cyclic: bool,
    parents: Vec<usize>,
    equations: Vec<Equation>,
}

/// The strongly connected components of the classes, parents first.
struct Layout {
    components: Vec<Component>,
    component_of: FxHashMap<Term, usize>,
}

impl Layout {
    fn new(arena: &Arena, classes: &mut Classes, open: &[Equation], meter: &Meter) -> Result<Self> {
        let mut graph: DiGraph<Class, ()> = DiGraph::new();
        let roots = open.iter().map(|&(side, _)| classes.find(side)).collect();
        let all = classes.descend(roots, &mut vec![false; arena.len()], meter)?;
        let nodes: FxHashMap<Class, NodeIndex> = all
            .iter()
            .map(|&class| (class, graph.add_node(class)))
            .collect();
        let mut children = Vec::new();
        for class in all {
            meter.tick()?;
            classes.push_children(class, &mut children);
            for child in children.drain(..) {
                graph.add_edge(nodes[&class], nodes[&child], ());
            }
        }

        let mut components = Vec::new();
        let mut of_node = vec![0; graph.node_count()];
        for members in kosaraju_scc(&graph).into_iter().rev() {
            meter.tick()?;
            let (index, mut component) = (components.len(), Component::default());
            members
                .iter()
                .for_each(|node| of_node[node.index()] = index);
            for node in members {
                component.clash |= classes.clashes(graph[node]);
                for parent in graph.neighbors_directed(node, Incoming) {
                    match of_node[parent.index()] {
                        same if same == index => component.cyclic = true,
                        above => component.parents.push(above),
                    }
                }
            }
            components.push(component);
        }

        let mut component_of = FxHashMap::default();
        let mut pending: Vec<Term> = open.iter().flat_map(|&(l, r)| [l, r]).collect();
        while let Some(term) = pending.pop() {
            meter.tick()?;
            let index = of_node[nodes[&classes.find(term)].index()];
            if component_of.insert(term, index).is_none() {
                pending.extend(arguments(arena, term));
            }
        }
        for &equation in open {
            components[component_of[&equation.0]]
                .equations
                .push(equation);
        }
        Ok(Self {
            components,
            component_of,
        })
    }

    fn at_or_above(&self, target: usize, meter: &Meter) -> Result<FxHashSet<usize>> {
        let (mut found, mut pending) = (FxHashSet::default(), vec![target]);
        while let Some(index) = pending.pop() {
            meter.spend(1)?;
            if found.insert(index) {
                pending.extend(&self.components[index].parents);
            }
        }
        Ok(found)
    }
}

/// A point in a run: the open equations, and the bindings made in the topmost open component.
#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    /// Sorted by component.
    open: Vec<Equation>,
    bindings: Bindings,
}

struct Search<'a> {
    failure: Failure,
    arena: &'a Arena,
    layout: &'a Layout,
    slice: FxHashSet<usize>,
    meter: &'a Meter<'a>,
}

impl Search<'_> {
    fn component(&self, term: Term) -> usize {
        self.layout.component_of[&term]
    }

    fn state(&self, mut open: Vec<Equation>, mut bindings: Bindings) -> State {
        let arena = self.arena;
        let key = |&(left, right): &Equation| {
            let right = variable(arena, right).ok_or(right);
            (self.component(left), variable(arena, left), right)
        };
        open.sort_by_cached_key(key);
        open.dedup_by_key(|equation| key(equation));
        let top = open.first().map(|equation| self.component(equation.0));
        bindings.retain(|binding| Some(self.component(binding.1)) == top);
        State { open, bindings }
    }

    /// Whether the variable on the left occurs on the right.
    fn occurs(&self, (left, right): Equation, bindings: &Bindings) -> Result<bool> {
        let (wanted, component) = (variable(self.arena, left), self.component(left));
        let (mut seen, mut pending) = (FxHashSet::default(), vec![right]);
        while let Some(term) = pending.pop() {
            self.meter.spend(1)?;
            if self.component(term) == component && seen.insert(term) {
                let term = resolve(self.arena, bindings, term, self.meter)?;
                if variable(self.arena, term) == wanted {
                    return Ok(true);
                }
                pending.extend(arguments(self.arena, term));
            }
        }
        Ok(false)
    }

    /// The equations of the topmost component that action (5) applies to, and how many it has.
    fn choices(&self, state: &State) -> Result<(Vec<Equation>, usize)> {
        let top = self.component(state.open[0].0);
        let count = state.open.partition_point(|e| self.component(e.0) == top);
        let mut choices = Vec::new();
        for &equation in &state.open[..count] {
            if !self.occurs(equation, &state.bindings)? {
                choices.push(equation);
            }
        }
        Ok((choices, count))
    }

    fn run(&self) -> Result<bool> {
        let components = self
            .slice
            .iter()
            .map(|&index| &self.layout.components[index]);
        let open = components
            .flat_map(|c| c.equations.iter().copied())
            .collect();
        let mut next = Some(self.state(open, Vec::new()));
        let mut seen = FxHashSet::default();
        let mut path: Vec<(State, Vec<Equation>)> = Vec::new();
        loop {
            if let Some(state) = next.take().filter(|state| !state.open.is_empty()) {
                self.meter.spend(state.open.len() + state.bindings.len())?;
                if seen.insert(state.clone()) {
                    let (choices, count) = self.choices(&state)?;
                    if self.failure == Failure::OccurCheck && choices.len() < count {
                        return Ok(true);
                    }
                    if choices.is_empty() {
                        next = Some(self.state(state.open[count..].to_vec(), Vec::new()));
                        continue;
                    }
                    path.push((state, choices));
                }
            }
            let Some((state, choices)) = path.last_mut() else {
                return Ok(false);
            };
            let Some((left, right)) = choices.pop() else {
                path.pop();
                continue;
            };
            let binding = (variable(self.arena, left).expect("oriented"), right);
            let mut bindings = state.bindings.clone();
            bindings.insert(bindings.partition_point(|b| b.0 < binding.0), binding);
            let relevant = |term| self.slice.contains(&self.component(term));
            let (open, clash) = decompose(
                self.arena,
                state.open.clone(),
                &bindings,
                relevant,
                self.meter,
            )?;
            if clash && self.failure == Failure::Clash {
                return Ok(true);
            }
            next = Some(self.state(open, bindings));
        }
    }
}
