//! Abstract unification, which also decides whether the occur-check is needless.
//!
//! Each rule below shows that one equation is NSTO. A unification that falls into such equations,
//! taken one after the other, is WNSTO (Drabent, "A Note on Occur-Check"): whatever order the
//! engine takes, it ends in a finite unifier or in a clash.

use super::bits::Bits;
use super::state::{Cell, Shape, State};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// Why a unification cannot build a cyclic term. Later proofs rest on more than earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Proof {
    /// One side is ground, so variables are bound to ground terms only.
    Ground,
    /// Both sides are unbound, and aliasing makes no cycle.
    Variables,
    /// One side is an unbound variable that does not occur in the other.
    Fresh,
    /// The sides have no variable in common and one of them is linear (Apt and Pellegrini).
    Linear,
    /// The variables of one side have bounded types; see `types.rs`.
    Bounded,
}

impl Proof {
    /// Its name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Proof::Ground => "ground",
            Proof::Variables => "variables",
            Proof::Fresh => "fresh",
            Proof::Linear => "linear",
            Proof::Bounded => "bounded",
        }
    }
}

/// The result of an abstract unification.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unified {
    /// Why it needs no check, if that is known.
    pub proof: Option<Proof>,
    /// False if it never has a finite solution. The state is then meaningless.
    pub possible: bool,
}

impl Unified {
    /// Nothing to unify.
    pub const TRIVIAL: Unified = Unified {
        proof: Some(Proof::Ground),
        possible: true,
    };
    const CLASH: Unified = Unified {
        proof: Some(Proof::Ground),
        possible: false,
    };
    const CYCLE: Unified = Unified {
        proof: None,
        possible: false,
    };

    /// This unification followed by another.
    pub fn then(self, next: Unified) -> Unified {
        Unified {
            proof: self.proof.zip(next.proof).map(|(a, b)| a.max(b)),
            possible: self.possible && next.possible,
        }
    }
}

/// The pairs of compounds met so far, so that shared subterms take no exponential time.
#[derive(Default)]
struct Solved {
    count: usize,
    pairs: FxHashSet<(Cell, Cell)>,
}

impl Solved {
    fn is_new(&mut self, left: Cell, right: Cell) -> bool {
        const WITHOUT_MEMORY: usize = 16;
        self.count += 1;
        self.count <= WITHOUT_MEMORY || self.pairs.insert((left, right))
    }
}

impl State {
    /// Unifies two terms. Afterwards the state describes the finite solutions.
    pub fn unify(&mut self, left: Cell, right: Cell) -> Unified {
        self.unify_once(left, right, &mut Solved::default())
    }

    fn unify_once(&mut self, left: Cell, right: Cell, solved: &mut Solved) -> Unified {
        let (left, right) = (self.resolve(left), self.resolve(right));
        if left == right {
            return Unified::TRIVIAL;
        }
        match (self.shape(left), self.shape(right)) {
            (Shape::Leaf(a), Shape::Leaf(b)) if self.leaves[b].free && !self.leaves[a].free => {
                self.bind(b, left)
            }
            (Shape::Leaf(number), _) => self.bind(number, right),
            (_, Shape::Leaf(number)) => self.bind(number, left),
            (Shape::Ground, _) | (_, Shape::Ground) => {
                self.ground(&[left, right]);
                Unified::TRIVIAL
            }
            (Shape::Constant(a), Shape::Constant(b)) if a == b => Unified::TRIVIAL,
            (Shape::Compound(f, xs), Shape::Compound(g, ys)) if f == g && xs.len() == ys.len() => {
                let pairs = xs.iter().copied().zip(ys.iter().copied()).collect();
                match solved.is_new(left, right) {
                    true => self.unify_all(pairs, solved),
                    false => Unified::TRIVIAL,
                }
            }
            _ => Unified::CLASH,
        }
    }

    fn unify_all(
        &mut self,
        mut pairs: SmallVec<[(Cell, Cell); 4]>,
        solved: &mut Solved,
    ) -> Unified {
        let mut result = Unified::TRIVIAL;
        while result.possible && !pairs.is_empty() {
            let (left, right) = pairs.remove(self.easiest(pairs.iter().copied()));
            result = result.then(self.unify_once(left, right, solved));
        }
        result
    }

    /// Which equation to solve next: one with a ground side, as it can make others safe.
    pub fn easiest(&self, pairs: impl Iterator<Item = (Cell, Cell)>) -> usize {
        const LOOKAHEAD: usize = 16;
        pairs
            .take(LOOKAHEAD)
            .position(|(left, right)| self.is_ground(left) || self.is_ground(right))
            .unwrap_or(0)
    }

    /// Unifies a leaf with a term.
    fn bind(&mut self, number: usize, term: Cell) -> Unified {
        let leaves = self.leaves_of(&[term]);
        if leaves.set.contains(number) {
            return Unified::CYCLE;
        }
        let mut own = self.with_sharers(&Bits::single(number));
        let other = self.with_sharers(&leaves.set);
        let independent = !other.contains(number);
        let free = self.leaves[number].free;
        let linear = !self.leaves[number].shares.contains(number);
        let both_free = free && self.is_free(term);
        let proof = if leaves.is_ground() {
            Some(Proof::Ground)
        } else if free && independent {
            Some(Proof::Fresh)
        } else if both_free {
            Some(Proof::Variables)
        } else if independent && (linear || leaves.linear) {
            Some(Proof::Linear)
        } else {
            None
        };
        let meets_outside = self.leaves[number].exposed || self.any_exposed(&leaves.set);
        if free {
            // One variable is bound. In a finite solution it is not inside the term.
            own.subtract(&leaves.set);
            if !both_free {
                self.may_bind(&own);
            }
            if !leaves.linear {
                for holder in own.iter() {
                    self.leaves[holder].shares.insert(holder);
                }
            }
        } else {
            self.may_bind(&own);
            self.may_bind(&other);
            // Variables of one side are aliased only through a repeat on the other side.
            if !(leaves.is_ground() || independent && leaves.linear) {
                self.relate(&own, &own);
            }
            if !(independent && linear) {
                self.relate(&other, &other);
            }
        }
        self.relate(&own, &other);
        if meets_outside && !leaves.is_ground() {
            // Binding a variable that the outside cannot reach gives it nothing of the term.
            if !free {
                own.add(&other);
            }
            self.expose_leaves(&own);
        }
        self.replace(number, term, &leaves.set);
        self.settle();
        Unified {
            proof,
            possible: true,
        }
    }

    /// Binds all variables of these terms to ground terms.
    pub fn ground(&mut self, cells: &[Cell]) {
        self.instantiate(cells);
        self.assume_ground(cells);
    }

    /// Variables of these terms may be bound, to linear terms of new variables.
    pub fn instantiate(&mut self, cells: &[Cell]) {
        let touched = self.with_sharers(&self.leaves_of(cells).set);
        self.may_bind(&touched);
    }

    /// Variables of these terms may be bound to anything made of each other and of new variables.
    pub fn entangle(&mut self, cells: &[Cell]) {
        let touched = self.with_sharers(&self.leaves_of(cells).set);
        self.may_bind(&touched);
        self.relate(&touched, &touched);
        if self.is_exposed(cells) {
            self.expose_leaves(&touched);
        }
    }

    /// A test has shown these terms to be ground.
    pub fn assume_ground(&mut self, cells: &[Cell]) {
        for number in self.leaves_of(cells).set.iter() {
            self.replace(number, Cell::GROUND, &Bits::default());
        }
        self.settle();
    }

    /// A test has shown this term to be unbound. Returns whether that can be.
    pub fn assume_unbound(&mut self, cell: Cell) -> bool {
        let Shape::Leaf(number) = self.shape(cell) else {
            return false;
        };
        // Propagation and unknown code bind variables without any unification that we see.
        if !self.constrained && !self.leaves[number].exposed {
            self.leaves[number].free = true;
            self.leaves[number].shares.remove(number);
        }
        true
    }
}
