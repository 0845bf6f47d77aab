//! Unification that stops at nothing: it merges terms into classes and goes on past clashes
//! and cycles.
//!
//! Every equation of every run of MMA, read as a pair of subterms of the input, lies within one
//! class. So a run can clash only in a class with two functors, and can fail the occur-check
//! only on a cycle of the graph that leads from each class to the classes of its arguments.

use std::collections::hash_map::Entry;
use std::mem::swap;

use rustc_hash::FxHashMap;

use super::{meter::Meter, Equation};
use crate::error::Result;
use crate::term::{Arena, Node, Symbol, Term};

/// A name, and an arity unless it is a constant.
type Functor = (Symbol, Option<usize>);

/// The functor of a term that is no variable.
#[inline]
pub fn functor(arena: &Arena, term: Term) -> Option<Functor> {
    match arena.node(term) {
        Node::Var(_) => None,
        Node::Const(name) => Some((name, None)),
        Node::App(name, args) => Some((name, Some(args.len()))),
    }
}

/// The arguments of a term, if it has any.
#[inline]
pub fn arguments(arena: &Arena, term: Term) -> &[Term] {
    arena.functor(term).map_or(&[], |(_, args)| args)
}

/// The equations between the arguments of two terms with the same functor.
pub fn argument_pairs(
    arena: &Arena,
    (left, right): Equation,
) -> impl DoubleEndedIterator<Item = Equation> + '_ {
    let (left, right) = (arguments(arena, left), arguments(arena, right));
    left.iter().copied().zip(right.iter().copied())
}

/// A class, named by one of its members.
pub type Class = Term;

#[derive(Clone, Copy)]
enum Link {
    /// Not met yet, so a class of its own.
    Alone,
    Parent(Term),
    /// The rank, and a member that is no variable if there is one.
    Root(u8, Option<Term>),
}

/// The classes of some equations. Variables must be numbered without large gaps.
pub struct Classes<'a> {
    arena: &'a Arena,
    links: Vec<Link>,
    /// The occurrence that stands for each variable.
    variables: Vec<Option<Term>>,
    /// For each class with several functors, a member for each of them.
    clashes: FxHashMap<Class, FxHashMap<Functor, Term>>,
}

/// What the graph of classes shows about the runs.
pub struct Outlook {
    /// Some class has two functors: there is no solution, not even a cyclic one.
    pub clash: bool,
    /// Some class is its own descendant.
    pub cycle: bool,
    /// A clash has no cycle at or above it. Bindings above it then never fail the occur-check,
    /// so a run that selects only those equations reaches a clash.
    pub certain_clash: bool,
    /// A cycle has no clash on or above it. A run that selects only the equations there can
    /// neither clash nor succeed, so it fails the occur-check.
    pub certain_cycle: bool,
}

impl<'a> Classes<'a> {
    /// Merges the sides of each equation, and all that follows, in near-linear time.
    pub fn new(arena: &'a Arena, equations: &[Equation], meter: &Meter) -> Result<Self> {
        let mut classes = Self {
            arena,
            links: vec![Link::Alone; arena.len()],
            variables: Vec::new(),
            clashes: FxHashMap::default(),
        };
        let mut pending = equations.to_vec();
        while let Some((left, right)) = pending.pop() {
            meter.tick()?;
            let (left, right) = (classes.find(left), classes.find(right));
            if left != right {
                classes.merge(left, right, &mut pending);
            }
        }
        Ok(classes)
    }

    /// The class of a term.
    #[inline]
    pub fn find(&mut self, mut term: Term) -> Class {
        if let Node::Var(number) = self.arena.node(term) {
            let number = number as usize;
            if number >= self.variables.len() {
                self.variables.resize(number + 1, None);
            }
            term = *self.variables[number].get_or_insert(term);
        }
        while let Link::Parent(parent) = self.links[term.index()] {
            if let Link::Parent(_) = self.links[parent.index()] {
                self.links[term.index()] = self.links[parent.index()];
            }
            term = parent;
        }
        term
    }

    fn root(&self, class: Class) -> (u8, Option<Term>) {
        match self.links[class.index()] {
            Link::Root(rank, shape) => (rank, shape),
            _ => (0, functor(self.arena, class).map(|_| class)),
        }
    }

    /// A member that is no variable. Without clashes, it is ground if any member is.
    pub fn shape(&self, class: Class) -> Option<Term> {
        self.root(class).1
    }

    /// Whether a class has two functors.
    pub fn clashes(&self, class: Class) -> bool {
        self.clashes.contains_key(&class)
    }

    /// Whether any class has two functors.
    pub fn any_clash(&self) -> bool {
        !self.clashes.is_empty()
    }

    fn merge(&mut self, mut kept: Class, mut gone: Class, pending: &mut Vec<Equation>) {
        let arena = self.arena;
        let ((kept_rank, one), (gone_rank, other)) = (self.root(kept), self.root(gone));
        if kept_rank < gone_rank {
            swap(&mut kept, &mut gone);
        }
        let rank = kept_rank.max(gone_rank) + u8::from(kept_rank == gone_rank);
        let shape = one.filter(|&term| arena.is_ground(term)).or(other).or(one);
        self.links[gone.index()] = Link::Parent(kept);
        self.links[kept.index()] = Link::Root(rank, shape);

        if !self.clashes(kept) && !self.clashes(gone) {
            let (Some(one), Some(other)) = (one, other) else {
                return;
            };
            if functor(arena, one) == functor(arena, other) {
                return pending.extend(argument_pairs(arena, (one, other)).rev());
            }
        }
        let mut functors =
            [kept, gone].map(|class| self.clashes.remove(&class).unwrap_or_default());
        functors.sort_by_key(FxHashMap::len);
        let [fewer, mut more] = functors;
        for member in fewer.into_values().chain(one).chain(other) {
            match more.entry(functor(arena, member).expect("shapes are no variables")) {
                Entry::Vacant(entry) => drop(entry.insert(member)),
                Entry::Occupied(entry) if *entry.get() == member => {}
                Entry::Occupied(entry) => {
                    pending.extend(argument_pairs(arena, (*entry.get(), member)));
                }
            }
        }
        self.clashes.insert(kept, more);
    }

    /// Appends the classes of the arguments of a class's members.
    pub fn push_children(&mut self, class: Class, out: &mut Vec<Class>) {
        let first = out.len();
        match self.clashes.get(&class) {
            Some(members) => out.extend(members.values().flat_map(|&m| arguments(self.arena, m))),
            None => out.extend(
                self.shape(class)
                    .map_or(&[][..], |s| arguments(self.arena, s)),
            ),
        }
        for child in &mut out[first..] {
            *child = self.find(*child);
        }
    }

    /// The classes reachable from `pending` that are not yet `seen`, which marks them.
    pub fn descend(
        &mut self,
        mut pending: Vec<Class>,
        seen: &mut [bool],
        meter: &Meter,
    ) -> Result<Vec<Class>> {
        let mut found = Vec::new();
        while let Some(class) = pending.pop() {
            meter.tick()?;
            if !std::mem::replace(&mut seen[class.index()], true) {
                found.push(class);
                self.push_children(class, &mut pending);
            }
        }
        Ok(found)
    }

    /// Without clashes, a class with a ground member is equal to that, and so are its children.
    fn is_finite(&self, class: Class) -> bool {
        let is_ground = |term| self.arena.is_ground(term);
        !self.any_clash() && self.shape(class).is_none_or(is_ground)
    }

    /// The classes that close a cycle in a depth-first walk from `roots` that avoids `excluded`.
    /// Every cycle within reach contains one.
    fn cycle_entries(
        &mut self,
        roots: &[Class],
        excluded: &[bool],
        meter: &Meter,
    ) -> Result<Vec<Class>> {
        let mut finished = excluded.to_vec();
        let mut entered = vec![false; finished.len()];
        let (mut pending, mut entries) = (roots.to_vec(), Vec::new());
        // Each open class, with the height of `pending` below its children.
        let mut path: Vec<(Class, u32)> = Vec::new();
        while let Some(class) = pending.pop() {
            meter.tick()?;
            if !finished[class.index()] {
                if std::mem::replace(&mut entered[class.index()], true) {
                    entries.push(class);
                } else if self.is_finite(class) {
                    finished[class.index()] = true;
                } else {
                    path.push((class, pending.len() as u32));
                    self.push_children(class, &mut pending);
                }
            }
            while let Some(&(done, _)) = path.last().filter(|open| open.1 as usize == pending.len())
            {
                path.pop();
                finished[done.index()] = true;
            }
        }
        Ok(entries)
    }

    /// Looks for clashes and cycles in the classes of the equations that were merged.
    pub fn outlook(&mut self, equations: &[Equation], meter: &Meter) -> Result<Outlook> {
        let roots: Vec<Class> = equations.iter().map(|&(side, _)| self.find(side)).collect();
        let none = vec![false; self.links.len()];
        let entries = self.cycle_entries(&roots, &none, meter)?;
        let (clash, cycle) = (self.any_clash(), !entries.is_empty());
        let (mut certain_clash, mut certain_cycle) = (clash, cycle);
        if clash && cycle {
            let clashes: Vec<Class> = self.clashes.keys().copied().collect();
            let (mut below_cycle, mut below_clash) = (none.clone(), none);
            self.descend(entries, &mut below_cycle, meter)?;
            certain_clash = clashes.iter().any(|class| !below_cycle[class.index()]);
            self.descend(clashes, &mut below_clash, meter)?;
            certain_cycle = !self.cycle_entries(&roots, &below_clash, meter)?.is_empty();
        }
        Ok(Outlook {
            clash,
            cycle,
            certain_clash,
            certain_cycle,
        })
    }
}
