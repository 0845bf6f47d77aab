//! Exact deciders for NSTO and WNSTO.
//!
//! A run of MMA ends in success, a clash (action 2) or the occur-check (action 6). NSTO says
//! that no run ends in the last; WNSTO, that some run ends in one of the first two. Near-linear
//! tests settle what they can, and `run_search` the rest.
//!
//! Variables must be numbered without large gaps.

use super::classes::Classes;
use super::run_search::{disagreements, reaches, Failure};
use super::{meter::Meter, rebuild::rebuild, Equation};
use crate::error::Result;
use crate::term::{Arena, Node, Term};

/// Whether no run of MMA performs action (6).
pub fn nsto(arena: &mut Arena, equation: Equation, meter: &Meter) -> Result<bool> {
    let whole = [equation];
    let outlook = Classes::new(arena, &whole, meter)?.outlook(&whole, meter)?;
    if !outlook.cycle || outlook.certain_cycle {
        return Ok(!outlook.cycle);
    }
    if cycles_need_ground_terms(arena, &whole, meter)? {
        return Ok(true);
    }
    let (open, _) = disagreements(arena, &whole, meter)?;
    Ok(!reaches(Failure::OccurCheck, arena, &open, meter)?)
}

/// Whether some run of MMA does not perform action (6).
pub fn wnsto(arena: &mut Arena, equation: Equation, meter: &Meter) -> Result<bool> {
    let whole = [equation];
    let outlook = Classes::new(arena, &whole, meter)?.outlook(&whole, meter)?;
    if !outlook.cycle || outlook.certain_clash {
        return Ok(true);
    }
    if !outlook.clash {
        return Ok(false);
    }
    // There is no solution of any kind, so the question is whether a run can clash.
    let (open, clash) = disagreements(arena, &whole, meter)?;
    if clash {
        return Ok(true);
    }
    let Some(rest) = match_ground_sides(arena, &open, meter)? else {
        return Ok(true);
    };
    if cycles_need_ground_terms(arena, &rest, meter)? {
        return Ok(true);
    }
    let (open, clash) = disagreements(arena, &rest, meter)?;
    Ok(clash || reaches(Failure::Clash, arena, &open, meter)?)
}

/// Whether the classes have no cycle once each ground subterm is a variable of its own.
///
/// Then no run fails the occur-check: a binding to a ground term is on no cycle and leads only
/// to more such bindings, so a run that fails it also does so with them left out. This covers
/// the paper's lemma on linear terms, also where a ground subterm is stored once and used twice.
fn cycles_need_ground_terms(
    arena: &mut Arena,
    equations: &[Equation],
    meter: &Meter,
) -> Result<bool> {
    // No variable has a number as high as the count of terms.
    let mut hide = |arena: &mut Arena, term| {
        let fresh = arena.len() as u32;
        arena.is_ground(term).then(|| arena.var(fresh))
    };
    let general = rebuild(arena, equations, &mut hide, meter)?;
    Ok(!Classes::new(arena, &general, meter)?
        .outlook(&general, meter)?
        .cycle)
}

/// Solves the equations with a ground side and returns the others, or `None` on a clash.
///
/// Doing these first loses no clash. After it, each binding of a run that clashes is either
/// still possible or has become a match against a ground term, which cannot fail the
/// occur-check. This covers the paper's lemma on weakly linear heads.
fn match_ground_sides(
    arena: &mut Arena,
    equations: &[Equation],
    meter: &Meter,
) -> Result<Option<Vec<Equation>>> {
    let (ground, rest): (Vec<Equation>, Vec<Equation>) = equations
        .iter()
        .partition(|&&(left, right)| arena.is_ground(left) || arena.is_ground(right));
    // The classes borrow the terms, so the copies go to the arena and the classes get a snapshot.
    let snapshot = arena.clone();
    let mut classes = Classes::new(&snapshot, &ground, meter)?;
    if classes.any_clash() {
        return Ok(None);
    }
    let mut substitute = |arena: &mut Arena, term: Term| match arena.node(term) {
        Node::Var(_) => {
            let class = classes.find(term);
            classes.shape(class)
        }
        _ => arena.is_ground(term).then_some(term),
    };
    rebuild(arena, &rest, &mut substitute, meter).map(Some)
}
