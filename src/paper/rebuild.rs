//! Copying terms with some parts replaced, without recursion and without losing sharing.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{meter::Meter, Equation};
use crate::error::Result;
use crate::term::{Arena, Node, Symbol, Term};

/// How to copy.
pub trait Rebuild {
    /// What stands for this occurrence of a term. `None` keeps a leaf, and enters a compound.
    fn replace(&mut self, arena: &mut Arena, term: Term) -> Option<Term>;

    /// Makes the copy of a compound.
    fn build(&mut self, arena: &mut Arena, name: Symbol, args: &[Term]) -> Term {
        arena.app(name, args)
    }
}

impl<F: FnMut(&mut Arena, Term) -> Option<Term>> Rebuild for F {
    fn replace(&mut self, arena: &mut Arena, term: Term) -> Option<Term> {
        self(arena, term)
    }
}

/// Copies both sides of each equation.
pub fn rebuild(
    arena: &mut Arena,
    equations: &[Equation],
    rule: &mut impl Rebuild,
    meter: &Meter,
) -> Result<Vec<Equation>> {
    let mut copies: FxHashMap<Term, Term> = FxHashMap::default();
    let mut finished: Vec<Term> = Vec::new();
    let sides = equations.iter().flat_map(|&(left, right)| [left, right]);
    let mut pending: Vec<_> = sides.rev().map(|side| (side, false)).collect();
    while let Some((term, entered)) = pending.pop() {
        meter.tick()?;
        if !entered {
            let known = rule.replace(arena, term);
            if let Some(copy) = known.or_else(|| copies.get(&term).copied()) {
                finished.push(copy);
                continue;
            }
        }
        match arena.node(term) {
            Node::App(name, args) if entered => {
                let first = finished.len() - args.len();
                let args: SmallVec<[Term; 4]> = finished.drain(first..).collect();
                let copy = rule.build(arena, name, &args);
                copies.insert(term, copy);
                finished.push(copy);
            }
            Node::App(_, args) => {
                pending.push((term, true));
                pending.extend(args.iter().rev().map(|&arg| (arg, false)));
            }
            _ => finished.push(term),
        }
    }
    Ok(finished
        .chunks(2)
        .map(|sides| (sides[0], sides[1]))
        .collect())
}
