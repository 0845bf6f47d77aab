//! The abstract heap: building terms in it and asking about them.

use super::bits::Bits;
use crate::term::Symbol;
use rustc_hash::FxHashMap;

/// Dependencies beyond this number are forgotten, which loses precision only.
const MAX_DEPENDENCIES: usize = 256;

/// A term of a [`State`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell(pub(super) u32);

impl Cell {
    /// Some ground term, in every state.
    pub const GROUND: Cell = Cell(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Content {
    Ground,
    Constant(Symbol),
    Leaf(u32),
    Ref(Cell),
    Compound {
        name: Symbol,
        start: u32,
        arity: u32,
    },
}

/// The outermost layer of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape<'a> {
    /// A ground term of unknown form.
    Ground,
    /// This constant.
    Constant(Symbol),
    /// An unknown term, by leaf number.
    Leaf(usize),
    /// A compound.
    Compound(Symbol, &'a [Cell]),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Leaf {
    pub cell: Cell,
    /// Certainly an unbound variable.
    pub free: bool,
    /// It may hold a variable that unknown code can reach; see `exposure.rs`.
    pub exposed: bool,
    /// The leaves it may have a variable in common with; itself if it may hold one twice.
    pub shares: Bits,
}

/// Every variable of leaf `head` occurs in a leaf of `body`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Dependency {
    pub head: usize,
    pub body: Bits,
}

/// The leaves of a term.
#[derive(Clone, Debug, Default)]
pub struct Leaves {
    pub(super) set: Bits,
    /// No variable can occur twice in the term.
    pub linear: bool,
}

impl Leaves {
    /// Whether the term is certainly ground.
    pub fn is_ground(&self) -> bool {
        self.set.is_empty()
    }
}

/// What is known at one point of a clause. A point that cannot be reached has no state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State {
    pub(super) cells: Vec<Content>,
    pub(super) args: Vec<Cell>,
    pub(super) leaves: Vec<Leaf>,
    pub(super) spare_leaves: Bits,
    pub(super) dependencies: Vec<Dependency>,
    /// The terms that the state is about. An empty slot is a variable that nothing has used yet.
    pub slots: Vec<Option<Cell>>,
    /// Some variable may carry a finite-domain constraint.
    pub constrained: bool,
}

impl Default for State {
    fn default() -> Self {
        State {
            cells: vec![Content::Ground],
            args: Vec::new(),
            leaves: Vec::new(),
            spare_leaves: Bits::default(),
            dependencies: Vec::new(),
            slots: Vec::new(),
            constrained: false,
        }
    }
}

#[derive(Default)]
struct LeafWalk {
    leaves: Bits,
    repeats: bool,
    seen: Bits,
    open: Bits,
}

impl State {
    pub(super) fn push(&mut self, content: Content) -> Cell {
        self.cells.push(content);
        Cell(self.cells.len() as u32 - 1)
    }

    pub(super) fn new_leaf(&mut self, free: bool) -> (Cell, usize) {
        let spare = self.spare_leaves.iter().next();
        let number = spare.unwrap_or(self.leaves.len());
        let cell = self.push(Content::Leaf(number as u32));
        let leaf = Leaf {
            cell,
            free,
            exposed: false,
            shares: Bits::default(),
        };
        if self.spare_leaves.remove(number) {
            self.leaves[number] = leaf;
        } else {
            self.leaves.push(leaf);
        }
        (cell, number)
    }

    /// A new variable.
    pub fn fresh(&mut self) -> Cell {
        self.new_leaf(true).0
    }

    /// An unknown term whose variables are all new.
    pub fn new_term(&mut self, linear: bool) -> Cell {
        let (cell, number) = self.new_leaf(false);
        if !linear {
            self.leaves[number].shares.insert(number);
        }
        cell
    }

    /// A constant.
    pub fn constant(&mut self, symbol: Symbol) -> Cell {
        self.push(Content::Constant(symbol))
    }

    /// A compound.
    pub fn compound(&mut self, name: Symbol, args: &[Cell]) -> Cell {
        let (start, arity) = (self.args.len() as u32, args.len() as u32);
        self.args.extend_from_slice(args);
        self.push(Content::Compound { name, start, arity })
    }

    /// A compound that only serves to unify several terms at once with an unknown term.
    pub fn tuple(&mut self, args: &[Cell]) -> Cell {
        self.compound(Symbol::NONE, args)
    }

    /// The term in a slot, which is a new variable on first use.
    pub fn slot(&mut self, index: usize) -> Cell {
        let known = self.slots.get(index).copied().flatten();
        let cell = known.unwrap_or_else(|| self.fresh());
        self.set_slot(index, cell);
        cell
    }

    /// Puts a term in a slot.
    pub fn set_slot(&mut self, index: usize, cell: Cell) {
        if self.slots.len() <= index {
            self.slots.resize(index + 1, None);
        }
        self.slots[index] = Some(cell);
    }

    /// A term made of variables of `whole`, none more often than there; of all of them if `exact`.
    pub fn part(&mut self, whole: &[Cell], exact: bool) -> Cell {
        let leaves = self.leaves_of(whole);
        if leaves.is_ground() {
            return Cell::GROUND;
        }
        let sharers = self.with_sharers(&leaves.set);
        let cell = self.new_term(leaves.linear);
        let part = self.leaves_of(&[cell]).set;
        self.relate(&part, &sharers);
        self.depend(&part, &leaves.set);
        if self.any_exposed(&leaves.set) {
            self.expose_leaves(&part);
        }
        if exact {
            self.depend(&leaves.set, &part);
        }
        cell
    }

    /// The list of the distinct variables of `whole`.
    pub fn variables(&mut self, whole: &[Cell]) -> Cell {
        let list = self.part(whole, true);
        // A constraint or unknown code may alias two of them later, unseen.
        let may_alias = self.constrained || self.is_exposed(&[list]);
        if let (Shape::Leaf(number), false) = (self.shape(list), may_alias) {
            self.leaves[number].shares.remove(number);
        }
        list
    }

    /// Adds the terms in the slots of `other`, with variables that are new here.
    pub(super) fn import(&mut self, other: &State) -> Vec<Cell> {
        let leaves: Vec<_> = other
            .leaves
            .iter()
            .map(|leaf| self.new_leaf(leaf.free))
            .collect();
        let renumber = |bits: &Bits| bits.iter().map(|old| leaves[old].1).collect::<Bits>();
        for (leaf, &(_, number)) in other.leaves.iter().zip(&leaves) {
            self.leaves[number].shares = renumber(&leaf.shares);
        }
        let exposed = other.leaves.iter().zip(&leaves).filter(|l| l.0.exposed);
        self.expose_leaves(&exposed.map(|(_, new)| new.1).collect());
        for Dependency { head, body } in &other.dependencies {
            self.depend(&Bits::single(leaves[*head].1), &renumber(body));
        }
        let mut done = FxHashMap::default();
        let roots = other.slots.iter().flatten();
        roots
            .map(|&cell| self.import_cell(other, cell, &leaves, &mut done))
            .collect()
    }

    fn import_cell(
        &mut self,
        other: &State,
        cell: Cell,
        leaves: &[(Cell, usize)],
        done: &mut FxHashMap<Cell, Cell>,
    ) -> Cell {
        match other.shape(cell) {
            Shape::Ground => Cell::GROUND,
            Shape::Constant(symbol) => self.constant(symbol),
            Shape::Leaf(number) => leaves[number].0,
            Shape::Compound(name, args) => done.get(&cell).copied().unwrap_or_else(|| {
                let args: Vec<_> = args
                    .iter()
                    .map(|&arg| self.import_cell(other, arg, leaves, done))
                    .collect();
                let copy = self.compound(name, &args);
                done.insert(cell, copy);
                copy
            }),
        }
    }

    pub(super) fn resolve(&self, mut cell: Cell) -> Cell {
        while let Content::Ref(next) = self.cells[cell.0 as usize] {
            cell = next;
        }
        cell
    }

    /// The outermost layer of a term.
    pub fn shape(&self, cell: Cell) -> Shape<'_> {
        match self.cells[self.resolve(cell).0 as usize] {
            Content::Ground | Content::Ref(_) => Shape::Ground,
            Content::Constant(symbol) => Shape::Constant(symbol),
            Content::Leaf(number) => Shape::Leaf(number as usize),
            Content::Compound { name, start, arity } => {
                Shape::Compound(name, &self.args[start as usize..][..arity as usize])
            }
        }
    }

    /// The leaves of a sequence of terms.
    pub fn leaves_of(&self, cells: &[Cell]) -> Leaves {
        let mut walk = LeafWalk::default();
        for &cell in cells {
            self.walk_leaves(cell, &mut walk);
        }
        let set = walk.leaves;
        let linear = !walk.repeats && set.iter().all(|n| !self.leaves[n].shares.meets(&set));
        Leaves { set, linear }
    }

    /// Returns whether the term has a leaf.
    fn walk_leaves(&self, cell: Cell, walk: &mut LeafWalk) -> bool {
        let cell = self.resolve(cell);
        match self.shape(cell) {
            Shape::Ground | Shape::Constant(_) => false,
            Shape::Leaf(number) => {
                walk.repeats |= !walk.leaves.insert(number);
                true
            }
            Shape::Compound(_, args) => {
                let index = cell.0 as usize;
                if walk.seen.insert(index) {
                    for &arg in args {
                        if self.walk_leaves(arg, walk) {
                            walk.open.insert(index);
                        }
                    }
                } else {
                    walk.repeats |= walk.open.contains(index);
                }
                walk.open.contains(index)
            }
        }
    }

    /// Whether a term is certainly ground.
    pub fn is_ground(&self, cell: Cell) -> bool {
        !self.walk_leaves(cell, &mut LeafWalk::default())
    }

    /// Whether a term is certainly an unbound variable.
    pub fn is_free(&self, cell: Cell) -> bool {
        matches!(self.shape(cell), Shape::Leaf(number) if self.leaves[number].free)
    }

    /// Whether two sequences of terms may have a variable in common.
    pub fn may_share(&self, left: &[Cell], right: &[Cell]) -> bool {
        self.with_sharers(&self.leaves_of(left).set)
            .meets(&self.leaves_of(right).set)
    }

    /// Whether all variables of `term` certainly occur in `others`.
    pub fn is_covered_by(&self, term: Cell, others: &[Cell]) -> bool {
        self.covers(self.leaves_of(others).set, &self.leaves_of(&[term]).set)
    }

    pub(super) fn covers(&self, mut known: Bits, wanted: &Bits) -> bool {
        loop {
            if wanted.within(&known) {
                return true;
            }
            let mut grown = false;
            for Dependency { head, body } in &self.dependencies {
                grown |= body.within(&known) && known.insert(*head);
            }
            if !grown {
                return false;
            }
        }
    }

    /// A measure of the cost of one operation on this state.
    pub fn weight(&self) -> usize {
        let leaves = self.leaves.len();
        self.cells.len() / 8 + self.dependencies.len() + leaves + leaves * leaves / 16
    }

    pub(super) fn with_sharers(&self, set: &Bits) -> Bits {
        let mut all = set.clone();
        set.iter().for_each(|n| all.add(&self.leaves[n].shares));
        all
    }

    /// Each leaf of `left` may now share with each of `right`.
    pub(super) fn relate(&mut self, left: &Bits, right: &Bits) {
        for (one, other) in [(left, right), (right, left)] {
            for number in one.iter() {
                let leaf = &mut self.leaves[number];
                leaf.shares.add(other);
                // A variable is linear, so freeness must be withdrawn before this call.
                if leaf.free {
                    leaf.shares.remove(number);
                }
            }
        }
    }

    pub(super) fn may_bind(&mut self, set: &Bits) {
        set.iter().for_each(|n| self.leaves[n].free = false);
    }

    /// Every variable of `heads` occurs in `body`.
    pub(super) fn depend(&mut self, heads: &Bits, body: &Bits) {
        for head in heads.iter().filter(|&head| !body.contains(head)) {
            let known = |old: &Dependency| old.head == head && old.body.within(body);
            let room = body.is_empty() || self.dependencies.len() < MAX_DEPENDENCIES;
            if room && !self.dependencies.iter().any(known) {
                let body = body.clone();
                self.dependencies.push(Dependency { head, body });
            }
        }
    }

    /// Replaces a leaf by a term that has the leaves `by`. Sharing is the caller's concern.
    pub(super) fn replace(&mut self, number: usize, term: Cell, by: &Bits) {
        let shares = std::mem::take(&mut self.leaves[number].shares);
        for other in shares.iter() {
            self.leaves[other].shares.remove(number);
        }
        self.cells[self.leaves[number].cell.0 as usize] = Content::Ref(term);
        self.spare_leaves.insert(number);
        let mut inherited = Vec::new();
        self.dependencies.retain_mut(|Dependency { head, body }| {
            if body.remove(number) {
                body.add(by);
            }
            if *head == number {
                inherited.push(std::mem::take(body));
            }
            *head != number && !body.contains(*head)
        });
        for body in inherited {
            self.depend(by, &body);
        }
    }

    /// Draws the consequences of dependencies whose bodies have become ground.
    pub(super) fn settle(&mut self) {
        while let Some(done) = self.dependencies.iter().find(|d| d.body.is_empty()) {
            self.replace(done.head, Cell::GROUND, &Bits::default());
        }
    }
}
