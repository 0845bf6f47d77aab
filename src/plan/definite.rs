//! Hands an entry that keeps a check to the second source of proofs, the paper's conditions.

use crate::analysis::program::Definition;
use crate::analysis::solver::Solver;
use crate::term::{Arena, Term};
use rustc_hash::FxHashMap;

/// Larger programs are not worth the search.
const MAX_CLAUSES: usize = 2_000;

/// All clauses that a variant can reach, if they make a program of their
/// own: each name means one thing, and whatever they do not define is a built-in.
pub fn clauses(solver: &mut Solver, arena: &mut Arena, root: usize) -> Option<Term> {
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
    matches!(program.resolve(first).1, Definition::Static(_)).then_some(())?;
    let all = order
        .iter()
        .flat_map(|&index| &solver.program.predicates[index].clauses);
    let terms: Vec<_> = all
        .map(|clause| arena.app(clause.neck, &[clause.head, clause.body]))
        .collect();
    Some(arena.list(&terms))
}
