//! Patterns: states cut down to a few terms, in a canonical form, and the join of two states.

use super::bits::Bits;
use super::state::{Cell, Dependency, Leaf, Leaves, Shape, State};
use crate::term::Symbol;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A leaf that may share with more leaves than this gets no groundness dependency.
const MAX_DEPENDENCY_SEARCH: usize = 12;

/// How much of a term's structure a pattern keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// All of it.
    All,
    /// This many levels, constants included.
    Literal(u8),
    /// This many levels, and nothing of ground terms.
    Open(u8),
}

impl Detail {
    fn below(self) -> Option<Detail> {
        match self {
            Detail::All => Some(Detail::All),
            Detail::Literal(depth) => depth.checked_sub(1).map(Detail::Literal),
            Detail::Open(depth) => depth.checked_sub(1).map(Detail::Open),
        }
    }
}

/// A leaf of the result, and what it stands for in each input.
struct Origin<const N: usize> {
    cells: [Cell; N],
    leaves: [Leaves; N],
}

/// Builds the most specific state, within the detail asked for, that covers all `inputs`.
struct Generaliser<'a, const N: usize> {
    inputs: [&'a State; N],
    output: State,
    origins: Vec<Origin<N>>,
    compounds: FxHashMap<[Cell; N], Cell>,
}

impl<'a, const N: usize> Generaliser<'a, N> {
    fn new(inputs: [&'a State; N]) -> Self {
        Generaliser {
            inputs,
            output: State::default(),
            origins: Vec::new(),
            compounds: FxHashMap::default(),
        }
    }

    fn common_compound(&self, cells: [Cell; N]) -> Option<(Symbol, [&'a [Cell]; N])> {
        let Shape::Compound(name, first) = self.inputs[0].shape(cells[0]) else {
            return None;
        };
        let mut all = [first; N];
        for side in 1..N {
            match self.inputs[side].shape(cells[side]) {
                Shape::Compound(other, args) if other == name && args.len() == first.len() => {
                    all[side] = args
                }
                _ => return None,
            }
        }
        Some((name, all))
    }

    fn term(&mut self, cells: [Cell; N], detail: Detail) -> Cell {
        let inputs = self.inputs;
        let cells: [Cell; N] = std::array::from_fn(|side| inputs[side].resolve(cells[side]));
        if matches!(detail, Detail::Open(_)) {
            if (0..N).all(|side| inputs[side].is_ground(cells[side])) {
                return Cell::GROUND;
            }
        } else if let first @ Shape::Constant(symbol) = inputs[0].shape(cells[0]) {
            if (1..N).all(|side| inputs[side].shape(cells[side]) == first) {
                return self.output.constant(symbol);
            }
        }
        if let (Some(below), Some((name, args))) = (detail.below(), self.common_compound(cells)) {
            if let Some(&done) = self.compounds.get(&cells) {
                return done;
            }
            let args: SmallVec<[Cell; 8]> = (0..args[0].len())
                .map(|index| self.term(args.map(|args| args[index]), below))
                .collect();
            let cell = self.output.compound(name, &args);
            self.compounds.insert(cells, cell);
            return cell;
        }
        // One leaf is one term, but `GROUND` may stand for another term at each mention.
        let known = self.origins.iter().position(|old| old.cells == cells);
        if let Some(number) = known.filter(|_| !cells.contains(&Cell::GROUND)) {
            return self.output.leaves[number].cell;
        }
        let leaves: [Leaves; N] = std::array::from_fn(|s| inputs[s].leaves_of(&[cells[s]]));
        if leaves.iter().all(Leaves::is_ground) {
            return Cell::GROUND;
        }
        self.origins.push(Origin { cells, leaves });
        let free = (0..N).all(|side| inputs[side].is_free(cells[side]));
        self.output.new_leaf(free).0
    }

    fn finish(&mut self) {
        for (number, origin) in self.origins.iter().enumerate() {
            let mut shares = Bits::default();
            for (side, own) in origin.leaves.iter().enumerate() {
                let reach = self.inputs[side].with_sharers(&own.set);
                for (index, other) in self.origins.iter().enumerate() {
                    let shared = match index == number {
                        true => !own.linear,
                        false => reach.meets(&other.leaves[side].set),
                    };
                    if shared {
                        shares.insert(index);
                    }
                }
            }
            self.output.leaves[number].shares = shares;
        }
        let is_exposed = |origin: &Origin<N>| {
            (0..N).any(|side| self.inputs[side].any_exposed(&origin.leaves[side].set))
        };
        let exposed = (0..self.origins.len()).filter(|&number| is_exposed(&self.origins[number]));
        self.output.expose_leaves(&exposed.collect());
        for head in 0..self.origins.len() {
            self.find_dependencies(head);
        }
        self.output.constrained = self.inputs.iter().any(|input| input.constrained);
    }

    fn is_covered(&self, head: usize, body: &Bits) -> bool {
        (0..N).all(|side| {
            let mut known = Bits::default();
            body.iter()
                .for_each(|n| known.add(&self.origins[n].leaves[side].set));
            self.inputs[side].covers(known, &self.origins[head].leaves[side].set)
        })
    }

    /// Looks for two minimal sets of leaves that hold all variables of `head` in every input.
    fn find_dependencies(&mut self, head: usize) {
        let mut all = self.output.leaves[head].shares.clone();
        all.remove(head);
        let mut order: SmallVec<[usize; 8]> = all.iter().collect();
        if order.len() > MAX_DEPENDENCY_SEARCH || order.is_empty() || !self.is_covered(head, &all) {
            return;
        }
        for _ in 0..order.len().min(2) {
            let mut body = all.clone();
            for &candidate in &order {
                body.remove(candidate);
                if body.is_empty() || !self.is_covered(head, &body) {
                    body.insert(candidate);
                }
            }
            let dependency = Dependency { head, body };
            if self.output.dependencies.last() != Some(&dependency) {
                self.output.dependencies.push(dependency);
            }
            order.reverse();
        }
    }
}

impl State {
    /// The pattern of some terms, which become its slots, and the term here of each of its leaves.
    pub fn project(&self, terms: &[(Cell, Detail)]) -> (State, Vec<Cell>) {
        let mut builder = Generaliser::new([self]);
        builder.output.slots = terms
            .iter()
            .map(|&(cell, detail)| Some(builder.term([cell], detail)))
            .collect();
        builder.finish();
        let sources = builder.origins.iter().map(|origin| origin.cells[0]);
        (builder.output, sources.collect())
    }

    /// A state that covers both, for their first `slots` slots.
    ///
    /// Repeated joins converge: structure only shrinks, so there are finitely many results, and
    /// each join says no more than its inputs.
    pub fn join(mut self, mut other: State, slots: usize, detail: Detail) -> State {
        let used =
            |state: &State, index: usize| state.slots.get(index).is_some_and(Option::is_some);
        let pairs: Vec<_> = (0..slots)
            .map(|index| {
                (used(&self, index) || used(&other, index))
                    .then(|| [self.slot(index), other.slot(index)])
            })
            .collect();
        let mut builder = Generaliser::new([&self, &other]);
        builder.output.slots = pairs
            .into_iter()
            .map(|pair| pair.map(|cells| builder.term(cells, detail)))
            .collect();
        builder.finish();
        builder.output
    }

    /// The pattern that covers all others with this many slots, and exposed ones if `exposed`.
    pub fn anything(slots: usize, exposed: bool) -> State {
        let mut state = State::default();
        state.slots = (0..slots).map(|_| Some(state.new_term(false))).collect();
        if exposed {
            state.forget([]);
        }
        state.blur();
        state.constrained = true;
        state
    }

    /// The number of leaves of a pattern.
    pub fn leaf_count(&self) -> usize {
        self.leaves.len()
    }

    /// Forgets all that a pattern says about its leaves, unless it is that none is exposed.
    pub fn blur(&mut self) {
        self.blur_leaves(&(0..self.leaves.len()).collect());
    }

    /// The same, but the variables that share with nothing stay so. Outputs are among them.
    pub fn blur_all_but_fresh(&mut self) {
        let is_fresh = |leaf: &Leaf| leaf.free && !leaf.exposed && leaf.shares.is_empty();
        let others = (0..self.leaves.len()).filter(|&number| !is_fresh(&self.leaves[number]));
        self.blur_leaves(&others.collect());
    }

    fn blur_leaves(&mut self, leaves: &Bits) {
        self.may_bind(leaves);
        self.relate(leaves, leaves);
        if self.has_exposed() {
            self.expose_leaves(leaves);
        }
        self.dependencies.clear();
    }

    /// The structure of a pattern alone, as a number that equal structures have in common.
    pub fn outline(&self) -> u64 {
        use std::hash::BuildHasher;
        let known = self.cells.iter().filter_map(|content| match *content {
            super::state::Content::Constant(name) => Some((name, 0)),
            super::state::Content::Compound { name, arity, .. } => Some((name, arity)),
            _ => None,
        });
        rustc_hash::FxBuildHasher.hash_one(known.collect::<Vec<_>>())
    }
}
