//! Concrete terms and substitutions, written naively so that they can serve as the oracle.

use fastrand::Rng;
use std::collections::HashSet;

/// Functor `n` has `n` arguments. There are few, so that unifications seldom clash.
pub const MAX_ARITY: usize = 2;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Var(usize),
    Constant(bool),
    Compound(Vec<Term>),
}

impl Term {
    /// Each occurrence of a variable, from left to right.
    pub fn occurrences(&self) -> Vec<usize> {
        match self {
            Term::Var(number) => vec![*number],
            Term::Constant(_) => Vec::new(),
            Term::Compound(args) => args.iter().flat_map(Term::occurrences).collect(),
        }
    }

    pub fn variables(&self) -> Vec<usize> {
        let (mut all, mut seen) = (self.occurrences(), HashSet::new());
        all.retain(|&number| seen.insert(number));
        all
    }

    pub fn renamed(&self, rename: &impl Fn(usize) -> Term) -> Term {
        match self {
            Term::Var(number) => rename(*number),
            Term::Constant(_) => self.clone(),
            Term::Compound(args) => {
                Term::Compound(args.iter().map(|arg| arg.renamed(rename)).collect())
            }
        }
    }

    pub fn size(&self) -> usize {
        match self {
            Term::Compound(args) => 1 + args.iter().map(Term::size).sum::<usize>(),
            _ => 1,
        }
    }

    /// A term of random form with exactly these occurrences.
    pub fn holding(variables: &[usize], rng: &mut Rng) -> Term {
        let cut = rng.usize(..=variables.len());
        let (left, right) = variables.split_at(cut);
        match (variables, rng.u8(..8)) {
            ([], 0..6) => Term::Constant(rng.u8(..4) == 0),
            (&[only], 0..6) => Term::Var(only),
            (_, 6) => Term::Compound(vec![Term::holding(variables, rng)]),
            _ => Term::Compound(vec![Term::holding(left, rng), Term::holding(right, rng)]),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Solution {
    Finite,
    Cyclic,
    None,
}

#[derive(Clone, Debug, Default)]
pub struct Bindings(Vec<Option<Term>>);

impl Bindings {
    pub fn new_variable(&mut self) -> usize {
        self.0.push(None);
        self.0.len() - 1
    }

    pub fn bind(&mut self, variable: usize, term: Term) {
        self.0[variable] = Some(term);
    }

    /// The bindings must be finite.
    pub fn value(&self, term: &Term) -> Term {
        term.renamed(&|number| match &self.0[number] {
            Some(bound) => self.value(bound),
            None => Term::Var(number),
        })
    }

    /// Unifies on rational trees, and then makes the occur-check.
    pub fn unify(&mut self, left: &Term, right: &Term) -> Solution {
        if !self.unify_rational(left, right, &mut HashSet::new()) {
            Solution::None
        } else if self.is_cyclic(left, &mut Vec::new()) {
            Solution::Cyclic
        } else {
            Solution::Finite
        }
    }

    fn outermost(&self, term: &Term) -> Term {
        match term {
            Term::Var(number) => match &self.0[*number] {
                Some(bound) => self.outermost(bound),
                None => term.clone(),
            },
            _ => term.clone(),
        }
    }

    fn unify_rational(&mut self, a: &Term, b: &Term, met: &mut HashSet<(Term, Term)>) -> bool {
        let pair = (self.outermost(a), self.outermost(b));
        if pair.0 == pair.1 || !met.insert(pair.clone()) {
            return true;
        }
        match pair {
            (Term::Var(number), term) | (term, Term::Var(number)) => {
                self.bind(number, term);
                true
            }
            (Term::Compound(xs), Term::Compound(ys)) if xs.len() == ys.len() => {
                (xs.iter().zip(&ys)).all(|(x, y)| self.unify_rational(x, y, met))
            }
            _ => false,
        }
    }

    fn is_cyclic(&self, term: &Term, above: &mut Vec<usize>) -> bool {
        term.variables().into_iter().any(|number| {
            if above.contains(&number) {
                return true;
            }
            above.push(number);
            let cyclic = (self.0[number].as_ref()).is_some_and(|t| self.is_cyclic(t, above));
            above.pop();
            cyclic
        })
    }
}
