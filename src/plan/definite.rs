//! Hands an entry that keeps a check to the second source of proofs, the paper's conditions.

use super::typed;
use crate::analysis::program::Definition;
use crate::analysis::solver::{Instance, Solver};
use crate::term::{Arena, Term};
use rustc_hash::FxHashMap;

/// Larger programs are not worth the search.
const MAX_CLAUSES: usize = 2_000;

/// `definite(Name, Rules, Clauses)`: a program in which the entry is called Name, and the selection
/// rules for which it must be proved, `any` or `prolog`. Takes whether the variant keeps a check.
pub fn program(
    solver: &mut Solver,
    arena: &mut Arena,
    (root, instances): (usize, &[Instance]),
    checks: bool,
) -> Option<Term> {
    let (reporting, variant) = (solver.options.reporting, &solver.variants[root]);
    let (entry, exposes) = ((variant.predicate, instances), variant.traits.exposes);
    let is_candidate = match reporting {
        true => checks || exposes,
        false => checks && !exposes && can_be_copied(solver, root).is_some(),
    };
    is_candidate.then_some(())?;
    let found = typed::definite(&mut solver.program, arena, entry, reporting)?;
    let parts = [
        arena.leaf(found.entry),
        arena.make(if found.delays { "any" } else { "prolog" }, &[]),
        arena.list(&found.clauses),
    ];
    Some(arena.make("definite", &parts))
}

/// At run time a proved entry runs as a plain copy with the flag off. So all that it reaches must
/// make a program of its own: each name means one thing, and what it does not define is a built-in.
fn can_be_copied(solver: &mut Solver, root: usize) -> Option<()> {
    let program = &mut solver.program;
    let mut order = vec![solver.variants[root].predicate];
    let first = program.predicates[order[0]].key;
    let mut meanings =
        FxHashMap::from_iter([((first.name, first.arity), program.resolve(first).1)]);
    let (mut next, mut size) = (0, 0);
    while let Some(&index) = order.get(next) {
        next += 1;
        let predicate = &program.predicates[index];
        size += predicate.clauses.len();
        let is_ordinary = predicate.meta.is_none()
            && !predicate.may_change
            && !predicate.clauses.iter().any(|c| c.single_sided);
        (is_ordinary && size <= MAX_CLAUSES).then_some(())?;
        for key in predicate.callees.clone() {
            let (target, definition) = program.resolve(key);
            match (
                meanings.insert((key.name, key.arity), definition),
                definition,
            ) {
                (Some(other), _) if other != definition => return None,
                (None, Definition::Static(callee)) if target.name == key.name => order.push(callee),
                (Some(_), Definition::Static(_)) | (_, Definition::Builtin(_)) => {}
                _ => return None,
            }
        }
    }
    matches!(program.resolve(first).1, Definition::Static(_)).then_some(())
}
