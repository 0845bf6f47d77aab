//! The unifications that open a clause body.
//!
//! SWI-Prolog moves `Argument = Term` from there into the head, indexes on it, and in the guard
//! of a `=>` rule only matches it. Rewriting must neither block such a move nor cause one.

use super::program::Clause;
use crate::term::{Arena, Node, Term};

/// How often a variable occurs in some terms.
pub fn occurrences(arena: &Arena, variable: Term, terms: &[Term]) -> usize {
    let inside = |&term: &Term| match arena.node(term) {
        Node::App(_, args) if !arena.is_ground(term) => occurrences(arena, variable, args),
        node => usize::from(node == arena.node(variable)),
    };
    terms.iter().map(inside).sum()
}

/// The variable and the term of a unification that has just one side that is a variable.
fn binding(arena: &Arena, left: Term, right: Term) -> Option<(Term, Term)> {
    match (arena.node(left), arena.node(right)) {
        (Node::Var(_), Node::Var(_)) => None,
        (Node::Var(_), _) => Some((left, right)),
        (_, Node::Var(_)) => Some((right, left)),
        _ => None,
    }
}

/// Whether the compiler may move a unification.
fn is_movable(arena: &Arena, head: Term, left: Term, right: Term) -> bool {
    let args = arena.functor(head).map_or(&[][..], |functor| functor.1);
    binding(arena, left, right)
        .is_some_and(|(variable, _)| args.iter().any(|&a| arena.node(a) == arena.node(variable)))
}

/// The term that the compiler moves from an opening to this argument of the head.
pub fn moved_term(arena: &Arena, opening: &[Term], argument: Term) -> Option<Term> {
    opening.iter().find_map(|&goal| {
        let Some(("=", &[left, right])) = arena.view(goal) else {
            return None;
        };
        let (variable, term) = binding(arena, left, right)?;
        (arena.node(variable) == arena.node(argument)).then_some(term)
    })
}

/// The goals up to the last unification that may be moved, and the rest of the body.
pub fn split(arena: &Arena, clause: &Clause) -> (Vec<Term>, Option<Term>) {
    let mut goals = Vec::new();
    let mut rest = Some(clause.body);
    let (mut length, mut after) = (0, rest);
    while let Some(body) = rest {
        let (goal, next) = match arena.view(body) {
            Some((",", &[goal, next])) => (goal, Some(next)),
            _ => (body, None),
        };
        match arena.view(goal) {
            Some(("true", [])) => {}
            Some(("=", &[left, right])) => {
                if is_movable(arena, clause.head, left, right) {
                    (length, after) = (goals.len() + 1, next);
                }
            }
            _ => break,
        }
        goals.push(goal);
        rest = next;
    }
    goals.truncate(length);
    (goals, after)
}

/// The body made of an opening and other goals, in which the compiler moves nothing else.
pub fn join(arena: &mut Arena, head: Term, opening: &[Term], rest: &[Term]) -> Term {
    let mut goals = opening.to_vec();
    let mut work: Vec<Term> = rest.iter().rev().copied().collect();
    while let Some(goal) = work.pop() {
        match arena.view(goal) {
            Some((",", &[first, next])) => work.extend([next, first]),
            Some(("true", [])) => {}
            Some(("=", &[left, right])) if !is_movable(arena, head, left, right) => {}
            Some(("=", [_, _])) => {
                let parts = [arena.make("system", &[]), arena.make("true", &[])];
                goals.push(arena.make(":", &parts));
                break;
            }
            _ => break,
        }
    }
    goals.extend(rest);
    conjunction(arena, &goals)
}

/// Goals in sequence.
pub fn conjunction(arena: &mut Arena, goals: &[Term]) -> Term {
    let joined = goals.iter().copied().rev();
    let joined = joined.reduce(|rest, goal| arena.make(",", &[goal, rest]));
    joined.unwrap_or_else(|| arena.make("true", &[]))
}
