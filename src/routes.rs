//! Which generated code a call from outside takes.

use crate::analysis::solver::Instance;
use crate::term::{Arena, Node, Term};
use rustc_hash::FxHashMap;

/// Past this many routes of an entry, calls of a new shape run under the flag.
const MAX_ROUTES: usize = 24;
/// A shape has two bits for each argument.
pub const MAX_ARITY: usize = 30;

/// The host's key for a piece of code, or one of the requests below.
pub type Route = u64;
/// The host must find the shape of arguments that hold variables.
pub const INSPECT: Route = 0;
/// The host must plan a version for the shape.
pub const PLAN_VERSION: Route = 1;
/// The host must plan the copy that runs under the flag.
pub const PLAN_FLAGGED: Route = 2;
/// The user has asked for the clauses as written.
pub const AS_WRITTEN: Route = 3;

/// What a route is for: arguments of a shape or any arguments, and the caller's flag.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Case {
    /// The shape, or `None` for a call that runs under the flag.
    pub shape: Option<u64>,
    /// The host's key for the value of the caller's flag.
    pub flag: usize,
}

/// The routes of all entries, which all threads share.
#[derive(Default)]
pub struct Routes {
    entries: FxHashMap<usize, Vec<(Case, Route)>>,
    /// Counts the times that all proofs were withdrawn.
    pub epoch: u64,
}

impl Routes {
    /// The route for a call.
    pub fn find(&self, entry: usize, case: Case) -> Route {
        let known = self.entries.get(&entry).map_or(&[][..], Vec::as_slice);
        match known.iter().find(|route| route.0 == case) {
            Some(route) => route.1,
            None if case.shape.is_none() => PLAN_FLAGGED,
            None if known.len() < MAX_ROUTES => PLAN_VERSION,
            None => self.find(
                entry,
                Case {
                    shape: None,
                    ..case
                },
            ),
        }
    }

    /// The route for a call that is not tested, as calls come too fast. The host puts it right
    /// after the one for any arguments.
    pub fn find_untested(&self, entry: usize, flag: usize) -> Route {
        match self.find(entry, Case { shape: None, flag }) {
            PLAN_FLAGGED => PLAN_FLAGGED,
            route => route + 1,
        }
    }

    /// Adds a route, unless the proofs that it was planned on have been withdrawn since.
    pub fn add(&mut self, epoch: u64, entry: usize, case: Case, route: Route) {
        if epoch == self.epoch {
            self.entries.entry(entry).or_default().push((case, route));
        }
    }

    /// Withdraws all routes.
    pub fn clear(&mut self) {
        self.entries.clear();
        self.epoch += 1;
    }
}

/// What holds for each of the arguments of a call, in time linear in their stored size.
pub fn instances_of(arena: &Arena, args: &[Term]) -> Vec<Instance> {
    // A subterm or a variable that is reached twice repeats, with all variables inside it.
    let (mut seen, mut first_holder) = (vec![None; arena.len()], FxHashMap::default());
    let mut repeats = vec![false; args.len()];
    for (index, &arg) in args.iter().enumerate() {
        let mut work = vec![arg];
        while let Some(term) = work.pop() {
            let earlier = match arena.node(term) {
                _ if arena.is_ground(term) => None,
                Node::Var(number) => first_holder.insert(number, index),
                node => {
                    let earlier = seen[term.index()].replace(index);
                    if let (None, Node::App(_, inner)) = (earlier, node) {
                        work.extend(inner);
                    }
                    earlier
                }
            };
            if let Some(other) = earlier {
                (repeats[index], repeats[other]) = (true, true);
            }
        }
    }
    let instance = |(&arg, repeats)| match arena.node(arg) {
        _ if arena.is_ground(arg) => Instance::Ground,
        _ if repeats => Instance::Any,
        Node::Var(_) => Instance::Fresh,
        _ => Instance::Linear,
    };
    args.iter().zip(repeats).map(instance).collect()
}
