//! Variants whose code is the same share one generated predicate.

use super::effects::{for_each_code, Effects};
use crate::analysis::code::Code;
use crate::analysis::solver::Solver;
use crate::term::{Arena, Node, Symbol, Term};
use rustc_hash::FxHashMap;
use std::hash::Hash;
use std::mem::{discriminant, Discriminant};

#[derive(PartialEq, Eq, Hash)]
enum Token {
    Code(Discriminant<Code>, usize),
    Runtime(&'static str),
    Variable(u32),
    Functor(Symbol, Option<usize>),
    Ground(Term),
}

fn spell(arena: &Arena, term: Term, tokens: &mut Vec<Token>) {
    match arena.node(term) {
        Node::Var(number) => tokens.push(Token::Variable(number)),
        Node::Const(symbol) => tokens.push(Token::Functor(symbol, None)),
        // A qualified closure is made anew each time, and other ground terms may be large.
        Node::App(name, _) if arena.is_ground(term) && arena.name(name) != Some(":") => {
            tokens.push(Token::Ground(term))
        }
        Node::App(name, args) => {
            tokens.push(Token::Functor(name, Some(args.len())));
            args.iter().for_each(|&arg| spell(arena, arg, tokens));
        }
    }
}

/// All of a variant's code but for which variants it calls.
fn spelling(solver: &Solver, arena: &Arena, number: usize) -> Vec<Token> {
    let mut tokens = Vec::new();
    for plan in solver.variants[number].clauses.iter().flatten() {
        spell(arena, plan.head, &mut tokens);
    }
    for_each_code(&solver.variants[number], &mut |code| {
        let (size, terms) = match code {
            Code::Sequence(parts) => (parts.len(), &[][..]),
            Code::Around(name, parts) => {
                tokens.push(Token::Functor(*name, None));
                (parts.len(), &[][..])
            }
            Code::Watched(_, name, args) => {
                tokens.push(Token::Runtime(name));
                (args.len(), &args[..])
            }
            Code::Call { args, source, .. } => {
                spell(arena, *source, &mut tokens);
                (args.len(), &args[..])
            }
            Code::Source(term)
            | Code::Data(term)
            | Code::Generated(term)
            | Code::Constraint(term)
            | Code::Recovery(term, _)
            | Code::Instead { source: term, .. } => (1, std::slice::from_ref(term)),
        };
        tokens.push(Token::Code(discriminant(code), size));
        terms
            .iter()
            .for_each(|&term| spell(arena, term, &mut tokens));
    });
    tokens
}

/// Maps each variant to the first that has the same key.
fn group<K: Eq + Hash>(numbers: &[usize], key: impl Fn(usize) -> K) -> FxHashMap<usize, usize> {
    let mut first = FxHashMap::default();
    let representative = |&number: &usize| (number, *first.entry(key(number)).or_insert(number));
    numbers.iter().map(representative).collect()
}

/// For each of `numbers`, the one of them whose code stands for it. As in the minimisation of an
/// automaton, groups are split until the members of each call the same groups.
pub fn representatives(
    solver: &Solver,
    arena: &Arena,
    effects: &FxHashMap<usize, Effects>,
    numbers: &[usize],
) -> FxHashMap<usize, usize> {
    /// Past this many rounds nothing is merged, which costs space only.
    const MAX_ROUNDS: usize = 64;
    let mut sizes = FxHashMap::<usize, usize>::default();
    for &number in numbers {
        *sizes.entry(solver.variants[number].predicate).or_default() += 1;
    }
    let has_sibling = |&number: &usize| sizes[&solver.variants[number].predicate] > 1;
    let candidates: Vec<_> = numbers.iter().copied().filter(has_sibling).collect();
    let mut groups = group(&candidates, |number| {
        let predicate = solver.variants[number].predicate;
        (predicate, effects[&number], spelling(solver, arena, number))
    });
    for _ in 0..MAX_ROUNDS {
        let refined = group(&candidates, |number| {
            let mut key = vec![groups[&number]];
            for_each_code(&solver.variants[number], &mut |code| match *code {
                // All variants that are not changed are called by the same name.
                Code::Call { variant, .. } if effects.get(&variant).is_some_and(|e| !e.changed) => {
                    key.push(usize::MAX)
                }
                Code::Call { variant, .. } => key.push(*groups.get(&variant).unwrap_or(&variant)),
                _ => {}
            });
            key
        });
        if refined == groups {
            return groups;
        }
        groups = refined;
    }
    FxHashMap::default()
}
