//! The sites of a clause by its text alone, for code that the analysis did not reach.

use crate::analysis::opening::occurrences;
use crate::analysis::program::{qualified, Clause, Definition, Key, Program};
use crate::analysis::summaries::{called_argument, goal_arguments, is_control, Summary};
use crate::analysis::variables;
use crate::term::{Arena, Symbol, Term};
use rustc_hash::FxHashSet;

/// A place of a clause that the analysis may have something to say about.
pub struct Place {
    pub path: Vec<u32>,
    pub is_site: bool,
    pub callee: Option<usize>,
    /// The goal, if it may call something that the analysis does not know.
    pub unknown: Option<Term>,
}

/// The places of a clause of `module`. The predicates of the `own` modules are reported on.
pub fn places(
    arena: &Arena,
    program: &mut Program,
    own: &FxHashSet<Symbol>,
    module: Symbol,
    clause: &Clause,
) -> Vec<Place> {
    let repeats = |&variable: &Term| occurrences(arena, variable, &[clause.head]) > 1;
    let mut places = vec![Place {
        path: vec![1],
        is_site: !clause.single_sided && variables(arena, &[clause.head]).iter().any(repeats),
        callee: None,
        unknown: None,
    }];
    let mut work = vec![(module, clause.body, vec![2])];
    while let Some((module, goal, path)) = work.pop() {
        let below = |position: usize| [&path[..], &[position as u32 + 1]].concat();
        if let Some((module, inner)) = qualified(arena, goal) {
            work.push((module, inner, below(1)));
            continue;
        }
        if let Some((name, args)) = arena.view(goal) {
            let summarised = match Key::of_goal(arena, module, goal) {
                Some(key) if !is_control(name, args.len()) && name != "^" => {
                    match program.resolve(key).1 {
                        Definition::Builtin(summary) => called_argument(name, summary),
                        _ => None,
                    }
                }
                _ => None,
            };
            let inner = match goal_arguments(name, args.len()) {
                [] => summarised.as_slice(),
                known => known,
            };
            let inner = inner.iter().rev();
            work.extend(inner.map(|&position| (module, args[position], below(position))));
        }
        places.extend(place(arena, program, own, module, goal, path));
    }
    places
}

fn place(
    arena: &Arena,
    program: &mut Program,
    own: &FxHashSet<Symbol>,
    module: Symbol,
    goal: Term,
    path: Vec<u32>,
) -> Option<Place> {
    const WITHOUT_UNIFICATION: &str = "== var ground must_be is_of_type not ignore forall format \
        write_term nb_setval halt assertion numbervars time distinct";
    let (name, arity) = arena
        .view(goal)
        .map_or(("call", 0), |view| (view.0, view.1.len()));
    let definition = match Key::of_goal(arena, module, goal) {
        _ if name == "call" && arity != 1 => Definition::Unknown,
        _ if is_control(name, arity) || name == "^" => return None,
        key => program.resolve(key?).1,
    };
    // Under the flag, it may call whatever it names.
    let runs_goals = matches!(definition, Definition::Builtin(summary) if summary.calls_goals())
        && goal_arguments(name, arity).is_empty();
    let caller = runs_goals.then_some(goal);
    let (is_site, callee, unknown) = match definition {
        Definition::Static(index) | Definition::Tabled(index) => {
            let is_own = own.contains(&program.predicates[index].key.module);
            (!is_own, Some(index), (!is_own).then_some(goal))
        }
        Definition::Builtin(Summary::Pure(letters) | Summary::Acting(letters)) => (
            letters.contains(|letter| "psvna".contains(letter)),
            None,
            caller,
        ),
        Definition::Builtin(Summary::Special | Summary::Meta) => {
            let is_site = !WITHOUT_UNIFICATION
                .split_whitespace()
                .any(|other| other == name);
            (is_site, None, caller)
        }
        Definition::Builtin(
            Summary::AtomicTest | Summary::BoundTest | Summary::Never | Summary::Constrains,
        ) => return None,
        Definition::Facts(_) => (true, None, None),
        _ => (true, None, Some(goal)),
    };
    Some(Place {
        path,
        is_site,
        callee,
        unknown,
    })
}
