//! An abstract state beside concrete terms, and the test that the first describes the second.

use crate::terms::{Bindings, Term};
use safe_unify::domain::{Cell, Shape, State};
use safe_unify::term::{Arena, Symbol};

#[derive(Clone, Debug)]
pub struct World {
    pub state: State,
    /// The term in each slot of the state.
    pub terms: Vec<Term>,
    pub bindings: Bindings,
    /// The terms that unknown code has.
    pub outside: Vec<Term>,
    /// The names of the two constants. The first is also that of all compounds.
    pub symbols: [Symbol; 2],
}

impl World {
    pub fn new() -> World {
        let mut arena = Arena::default();
        World {
            state: State::default(),
            terms: Vec::new(),
            bindings: Bindings::default(),
            outside: Vec::new(),
            symbols: ["a", "b"].map(|name| arena.symbol(name)),
        }
    }

    pub fn add(&mut self, cell: Cell, term: Term) {
        self.state.set_slot(self.terms.len(), cell);
        self.terms.push(term);
    }

    pub fn cell(&self, slot: usize) -> Cell {
        self.state.slots[slot].expect("every slot is in use")
    }

    pub fn value(&self, slot: usize) -> Term {
        self.bindings.value(&self.terms[slot])
    }

    /// The variables that unknown code can reach.
    pub fn reached(&self) -> Vec<usize> {
        self.bindings
            .value(&Term::Compound(self.outside.clone()))
            .variables()
    }

    /// Every cell that a slot reaches, with the term that it stands for.
    pub fn pairs(&self) -> Vec<(Cell, Term)> {
        let slots = 0..self.terms.len();
        let mut work: Vec<_> = slots.map(|s| (self.cell(s), self.value(s))).collect();
        let mut found = Vec::new();
        while let Some((cell, term)) = work.pop() {
            match (self.state.shape(cell), &term) {
                (Shape::Leaf(_), _) => {}
                (Shape::Ground, _) if term.occurrences().is_empty() => {}
                (Shape::Constant(name), &Term::Constant(which))
                    if name == self.symbols[usize::from(which)] => {}
                (Shape::Compound(_, cells), Term::Compound(args)) if cells.len() == args.len() => {
                    work.extend(cells.iter().copied().zip(args.iter().cloned()))
                }
                (shape, _) => panic!("{shape:?} does not describe {term:?} in {self:?}"),
            }
            if !found.contains(&(cell, term.clone())) {
                found.push((cell, term));
            }
        }
        found
    }

    /// Panics unless each claim that the state makes is true of the terms.
    pub fn verify(&self) {
        let (state, pairs, reached) = (&self.state, self.pairs(), self.reached());
        let claim = |claimed: bool, truth: bool, what: &str, cells: &[Cell]| {
            assert!(truth || !claimed, "wrong {what} of {cells:?} in {self:?}");
        };
        let occurrences: Vec<_> = pairs.iter().map(|pair| pair.1.occurrences()).collect();
        for ((cell, term), own) in pairs.iter().zip(&occurrences) {
            let (cell, is_linear) = (*cell, own.len() == term.variables().len());
            let is_variable = matches!(term, Term::Var(_));
            let leaves = state.leaves_of(&[cell]);
            claim(state.is_ground(cell), own.is_empty(), "groundness", &[cell]);
            claim(state.is_free(cell), is_variable, "freeness", &[cell]);
            let is_private = !own.iter().any(|variable| reached.contains(variable));
            claim(!state.is_exposed(&[cell]), is_private, "privacy", &[cell]);
            claim(leaves.linear, is_linear, "linearity", &[cell]);
            for ((other, other_term), others) in pairs.iter().zip(&occurrences) {
                let both = [cell, *other];
                let shares = own.iter().any(|variable| others.contains(variable));
                let apart = !state.may_share(&both[..1], &both[1..]);
                claim(apart, !shares, "independence", &both);
                let shapes = both.map(|cell| state.shape(cell));
                let same = matches!(shapes, [Shape::Leaf(a), Shape::Leaf(b)] if a == b);
                claim(same, term == other_term, "identity", &both);
            }
            // Dependencies must not put a variable into terms that lack it.
            for variable in term.variables() {
                let lacking = pairs.iter().zip(&occurrences);
                let lacking = lacking.filter(|(_, others)| !others.contains(&variable));
                let lacking: Vec<_> = lacking.map(|(pair, _)| pair.0).collect();
                claim(state.is_covered_by(cell, &lacking), false, "cover", &[cell]);
            }
        }
    }
}
