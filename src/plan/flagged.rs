//! Writes the copies that run with the flag on.
//!
//! A copy is the predicate as written, but for calling other copies. That spares it the entry
//! test of each call, and keeps its last calls optimised.

use super::effects::components;
use super::Output;
use crate::analysis::opening;
use crate::analysis::program::{qualified, qualify, Definition, Key, Program};
use crate::analysis::summaries::{goal_arguments, is_control, Summary};
use crate::term::{Arena, Symbol, Term};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
struct Copy {
    name: Symbol,
    /// The first predicate of its strongly connected group.
    group: usize,
    loops: bool,
    /// It names a predicate that the analysis cannot follow.
    opaque: bool,
}

/// The copies that have been given to the host.
#[derive(Default)]
pub struct Copies(FxHashMap<usize, Copy>);

fn sound_predicate(program: &mut Program, key: Key) -> Option<usize> {
    match program.resolve(key).1 {
        Definition::Static(index) if program.predicates[index].wrapped => Some(index),
        _ => None,
    }
}

impl Copies {
    /// Writes the copies that a predicate's copy needs, and returns its name.
    pub fn emit(
        &mut self,
        program: &mut Program,
        arena: &mut Arena,
        output: &mut Output,
        root: usize,
    ) -> Symbol {
        if let Some(copy) = self.0.get(&root) {
            return copy.name;
        }
        let groups = components(root, |index| {
            let callees = program.predicates[index].callees.clone().into_iter();
            let sound = callees.filter_map(|key| sound_predicate(program, key));
            sound
                .filter(|callee| !self.0.contains_key(callee))
                .collect()
        });
        for (group, mut loops) in groups {
            let mut opaque = false;
            for key in group
                .iter()
                .flat_map(|&i| program.predicates[i].callees.clone())
                .collect::<Vec<_>>()
            {
                match program.resolve(key).1 {
                    Definition::Static(index) => {
                        // A library predicate is there for its loop.
                        loops |= !program.predicates[index].wrapped;
                        if let Some(callee) = self.0.get(&index) {
                            (loops, opaque) = (loops || callee.loops, opaque || callee.opaque);
                        }
                    }
                    Definition::Unknown
                    | Definition::TooLarge
                    | Definition::Builtin(Summary::FallsBack) => opaque = true,
                    _ => {}
                }
            }
            for &index in &group {
                let name = output.new_name(arena, program.predicates[index].key);
                let group = group[0];
                self.0.insert(
                    index,
                    Copy {
                        name,
                        group,
                        loops,
                        opaque,
                    },
                );
            }
            for &index in &group {
                self.write(program, arena, output, index);
            }
        }
        self.0[&root].name
    }

    fn write(&self, program: &mut Program, arena: &mut Arena, output: &mut Output, index: usize) {
        let (own, module) = (self.0[&index], program.predicates[index].key.module);
        let renamed = |arena: &mut Arena, head| {
            let args = arena
                .functor(head)
                .map_or(Vec::new(), |head| head.1.to_vec());
            arena.callable(own.name, &args)
        };
        let mut clauses = Vec::new();
        for clause in program.predicates[index].clauses.clone() {
            let head = renamed(arena, clause.head);
            let (first, rest) = opening::split(arena, &clause);
            let rest = rest.map(|rest| self.goal(program, arena, own, module, rest));
            clauses.push((head, opening::join(arena, head, &first, rest.as_slice())));
        }
        let predicate = &program.predicates[index];
        let meta = predicate.meta.map(|meta| renamed(arena, meta));
        output.add(arena, predicate, meta, &clauses);
    }

    fn goal(
        &self,
        program: &mut Program,
        arena: &mut Arena,
        caller: Copy,
        module: Symbol,
        goal: Term,
    ) -> Term {
        if let Some((module, inner)) = qualified(arena, goal) {
            let inner = self.goal(program, arena, caller, module, inner);
            return qualify(arena, module, inner);
        }
        let (Some(key), Some((name, args))) = (Key::of_goal(arena, module, goal), arena.view(goal))
        else {
            return goal;
        };
        let (inner_goals, mut args) = (goal_arguments(name, args.len()), args.to_vec());
        let is_system = is_control(name, args.len())
            || matches!(program.resolve(key).1, Definition::Builtin(_));
        if is_system {
            for &position in inner_goals {
                args[position] = self.goal(program, arena, caller, module, args[position]);
            }
            return match inner_goals {
                [] => goal,
                _ => arena.app(key.name, &args),
            };
        }
        let Some((index, callee)) =
            sound_predicate(program, key).and_then(|i| Some((i, *self.0.get(&i)?)))
        else {
            return goal;
        };
        // A loop that the analysis can follow may be worth an entry test and a switch of the flag.
        if callee.loops && !callee.opaque && callee.group != caller.group {
            return goal;
        }
        let (call, predicate) = (
            arena.callable(callee.name, &args),
            &program.predicates[index],
        );
        if predicate.key.module == module {
            return call;
        }
        match predicate.meta {
            // Its arguments belong to the caller's module, which only the call by name gives them.
            Some(_) => goal,
            None => qualify(arena, predicate.key.module, call),
        }
    }
}
