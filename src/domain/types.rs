//! Recursive types, inferred by unification: a list of pairs, an environment, a tree.
//!
//! Each variable has one type. A type gives some functors a type for each argument. A term has a
//! type if it is ground, or a variable of that type, or a compound with one of the type's functors
//! whose arguments have the types given. Unifying two terms of one type equates only terms of one
//! type, and leaves every term with its type. So what is said here holds at every moment.
//!
//! A type is *bounded* if no type below it holds itself. A variable of a bounded type can never
//! be bound to a term that holds it, nor to one that holds a variable of an unbounded type.

use crate::term::{Arena, Node, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::hash_map::Entry;

/// A type of [`Types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(usize);

impl Type {
    /// The type that has every functor, with arguments of this same type.
    pub const ANY: Type = Type(0);
}

/// The argument types, by name, arity and position.
type Parts = FxHashMap<(Symbol, usize, usize), Type>;

/// The finest types under which the terms given so far have the types asked for.
pub struct Types {
    merged_into: Vec<Type>,
    parts: Vec<Parts>,
    variables: FxHashMap<u32, Type>,
}

impl Default for Types {
    fn default() -> Self {
        Types {
            merged_into: vec![Type::ANY],
            parts: vec![Parts::default()],
            variables: FxHashMap::default(),
        }
    }
}

impl Types {
    /// A type of which nothing is asked yet.
    pub fn fresh(&mut self) -> Type {
        let new = Type(self.parts.len());
        self.merged_into.push(new);
        self.parts.push(Parts::default());
        new
    }

    /// The type of lists, whose constructor is `cons`.
    pub fn list(&mut self, cons: Symbol, item: Type) -> Type {
        let list = self.fresh();
        self.parts[list.0].extend([((cons, 2, 0), item), ((cons, 2, 1), list)]);
        list
    }

    fn find(&mut self, mut member: Type) -> Type {
        while self.merged_into[member.0] != member {
            let above = self.merged_into[self.merged_into[member.0].0];
            self.merged_into[member.0] = above;
            member = above;
        }
        member
    }

    fn merge(&mut self, left: Type, right: Type) {
        let mut work = vec![(left, right)];
        while let Some((left, right)) = work.pop() {
            let (mut kept, mut gone) = (self.find(left), self.find(right));
            if kept == gone {
                continue;
            }
            let is_larger = self.parts[gone.0].len() > self.parts[kept.0].len();
            if gone == Type::ANY || kept != Type::ANY && is_larger {
                (kept, gone) = (gone, kept);
            }
            self.merged_into[gone.0] = kept;
            for (place, part) in std::mem::take(&mut self.parts[gone.0]) {
                match self.parts[kept.0].entry(place) {
                    _ if kept == Type::ANY => work.push((Type::ANY, part)),
                    Entry::Occupied(known) => work.push((*known.get(), part)),
                    Entry::Vacant(free) => drop(free.insert(part)),
                }
            }
        }
    }

    fn part(&mut self, whole: Type, place: (Symbol, usize, usize)) -> Type {
        let whole = self.find(whole);
        if whole == Type::ANY {
            return Type::ANY;
        }
        self.parts[whole.0].get(&place).copied().unwrap_or_else(|| {
            let part = self.fresh();
            self.parts[whole.0].insert(place, part);
            part
        })
    }

    /// Makes a term have a type.
    pub fn require(&mut self, arena: &Arena, term: Term, wanted: Type) {
        let mut work = vec![(term, wanted)];
        while let Some((term, wanted)) = work.pop() {
            match arena.node(term) {
                Node::Var(number) => {
                    let known = *self.variables.entry(number).or_insert(wanted);
                    self.merge(known, wanted);
                }
                Node::App(name, args) if !arena.is_ground(term) => {
                    for (position, &arg) in args.iter().enumerate() {
                        work.push((arg, self.part(wanted, (name, args.len(), position))));
                    }
                }
                _ => {}
            }
        }
    }

    fn children(&mut self, whole: Type) -> Vec<Type> {
        let parts: Vec<_> = self.parts[whole.0].values().copied().collect();
        parts.into_iter().map(|part| self.find(part)).collect()
    }

    /// These types and all below them. Ask when all terms have been given.
    fn below(&mut self, roots: &[Type]) -> FxHashSet<Type> {
        let mut work: Vec<_> = roots.iter().map(|&root| self.find(root)).collect();
        let mut found = FxHashSet::default();
        while let Some(next) = work.pop() {
            if found.insert(next) {
                work.extend(self.children(next));
            }
        }
        found
    }

    /// Whether a term of one of the types `holders` may hold a variable that is a term of one of
    /// the types `itself`, or that is inside a term of one of the types `inside`.
    pub fn may_hold(&mut self, holders: &[Type], itself: &[Type], inside: &[Type]) -> bool {
        let held = self.below(holders);
        !self.below(inside).is_disjoint(&held)
            || itself.iter().any(|&own| held.contains(&self.find(own)))
    }

    /// Those variables of the terms given whose types are bounded. Ask when all have been given.
    pub fn bounded_variables(&mut self) -> FxHashSet<u32> {
        let count = self.parts.len();
        let (mut holders, mut open_parts) = (vec![Vec::new(); count], vec![0; count]);
        for (whole, open) in open_parts.iter_mut().enumerate() {
            for part in self.children(Type(whole)) {
                holders[part.0].push(whole);
                *open += 1;
            }
        }
        // It holds itself.
        open_parts[Type::ANY.0] = 1;
        let mut bounded: Vec<_> = (0..count).filter(|&n| open_parts[n] == 0).collect();
        while let Some(part) = bounded.pop() {
            for &whole in &holders[part] {
                open_parts[whole] -= 1;
                bounded.extend((open_parts[whole] == 0).then_some(whole));
            }
        }
        let mut variables = self.variables.clone();
        variables.retain(|_, own| open_parts[self.find(*own).0] == 0);
        variables.into_keys().collect()
    }
}
