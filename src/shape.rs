//! The shape of a call: which of its arguments are ground, fresh or linear.

use crate::analysis::solver::Instance;
use crate::term::{Arena, Node, Term};
use rustc_hash::FxHashMap;

/// As a number, a shape has two bits for each argument.
pub const MAX_ARITY: usize = 30;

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
