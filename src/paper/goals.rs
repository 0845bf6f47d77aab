//! What a proof may assume about the goals of real Prolog. The paper has only definite clauses,
//! so each other goal is replaced by definite clauses that do at least as much.

use crate::term::{Arena, Term};

/// The meaning of a goal that the program does not define.
pub enum Meaning {
    /// Behaves like a set of facts in which no variable repeats. Under the modes "all neutral"
    /// and "all input" such facts meet every condition, and such a goal constrains no other.
    /// Cut belongs here: it only removes derivations.
    LinearFacts,
    /// Behaves like a set of ground facts, which meet every condition under every mode.
    GroundFacts,
    /// Runs one of these sequences of goals, or a prefix of one. A copy of the clause for each
    /// sequence meets every unification that the clause does. Negation is a choice between its
    /// goal and nothing, as it runs the goal and then forgets it.
    Choice(Vec<Vec<Term>>),
    /// May unify anything, or call anything.
    Unknown,
}

/// Whether Prolog would not take a clause with this head as a definition of its predicate.
pub fn is_reserved(arena: &Arena, head: Term) -> bool {
    matches!(
        arena.view(head),
        Some(("!", []))
            | Some(("call", [_, ..]))
            | Some((":-" | "?-" | "\\+" | "$", [_]))
            | Some((
                ":-" | "-->" | "=>" | "?=>" | "==>" | ":" | "@" | "," | ";" | "|" | "->" | "*->",
                [_, _]
            ))
    )
}

/// Looks a goal up.
pub fn meaning(arena: &mut Arena, goal: Term) -> Meaning {
    let Some((name, args)) = arena.view(goal) else {
        return Meaning::Unknown;
    };
    match (name, args) {
        (";" | "|", &[left, right]) => Meaning::Choice(vec![vec![left], vec![right]]),
        ("->" | "*->", &[condition, then]) => Meaning::Choice(vec![vec![condition, then]]),
        ("call" | "once", &[inner]) => Meaning::Choice(vec![vec![inner]]),
        ("\\+" | "not" | "ignore", &[inner]) => Meaning::Choice(vec![vec![inner], vec![]]),
        ("forall", &[condition, action]) => Meaning::Choice(vec![vec![condition, action], vec![]]),
        ("\\=", &[left, right]) => {
            Meaning::Choice(vec![vec![arena.make("=", &[left, right])], vec![]])
        }
        _ => facts(name, args.len()),
    }
}

#[rustfmt::skip]
fn facts(name: &str, arity: usize) -> Meaning {
    match (name, arity) {
        ("!" | "true" | "fail" | "false" | "repeat" | "nl", 0)
        | ("var" | "nonvar" | "compound" | "callable" | "is_list" | "throw", 1)
        | ("write" | "writeq" | "writeln" | "write_canonical", 1)
        | ("==" | "\\==" | "@<" | "@>" | "@=<" | "@>=" | "length", 2)
        | ("compare" | "functor", 3) => Meaning::LinearFacts,

        ("atom" | "atomic" | "number" | "integer" | "float" | "string" | "ground", 1)
        | ("is" | "<" | ">" | "=<" | ">=" | "=:=" | "=\\=" | "succ", 2)
        | ("atom_codes" | "atom_chars" | "atom_length" | "char_code", 2)
        | ("number_codes" | "number_chars", 2)
        | ("plus" | "between" | "atom_concat", 3)
        | ("sub_atom", 5) => Meaning::GroundFacts,

        _ => Meaning::Unknown,
    }
}
