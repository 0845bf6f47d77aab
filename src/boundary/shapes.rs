//! The shape of a call's arguments, where that can be told without calling Prolog.
//!
//! A shape is an integer with two bits for each argument: the position of its `Instance`,
//! first argument lowest. Bindings are weighed here too.

use smallvec::SmallVec;
use std::ops::Range;
use swipl::fli::{self, term_t};
use swipl::prelude::PrologResult;

use super::ffi::{self, check};
use crate::analysis::solver::Instance;

/// Arguments with more nodes outside their ground parts are left to Prolog.
pub const MAX_OPEN_NODES: usize = 48;
/// Keeps the walk along a cyclic list finite.
const MAX_FLAT_ITEMS: usize = 1 << 22;

/// What an inspection found.
pub enum Found {
    Shape(u64),
    Attributes,
    TooLarge,
}

/// Puts the arguments of a goal in new references.
///
/// # Safety
/// `goal` must be a live reference of the active engine.
pub unsafe fn arguments(goal: term_t) -> PrologResult<Range<term_t>> {
    let arity = arity_of(goal).unwrap_or(0);
    if arity == 0 {
        return Ok(0..0);
    }
    let first = ffi::new_refs(arity)?;
    for index in 0..arity {
        check(fli::PL_get_arg_sz(index + 1, goal, first + index))?;
    }
    Ok(first..first + arity)
}

/// Most large arguments are lists of constants, which need no marking of visited cells.
unsafe fn is_ground(term: term_t) -> PrologResult<bool> {
    if fli::PL_is_pair(term) == 0 {
        return Ok(fli::PL_is_ground(term) != 0);
    }
    let item = ffi::new_refs(2)?;
    let (tail, mut rest) = (item + 1, term);
    for _ in 0..MAX_FLAT_ITEMS {
        if fli::PL_get_list(rest, item, tail) == 0 {
            break;
        }
        rest = tail;
        if fli::PL_is_atomic(item) == 0 {
            return Ok(fli::PL_is_ground(item) != 0 && fli::PL_is_ground(tail) != 0);
        }
    }
    Ok(fli::PL_is_ground(rest) != 0)
}

/// # Safety
/// The references must be live in the active engine.
pub unsafe fn inspect(args: Range<term_t>) -> PrologResult<Found> {
    let mut instances = SmallVec::<[Instance; 8]>::new();
    // Each variable met, and the argument that it was met in.
    let mut variables = SmallVec::<[(term_t, usize); 16]>::new();
    let mut work = SmallVec::<[term_t; 16]>::new();
    let mut nodes = 0;
    for (index, arg) in args.enumerate() {
        instances.push(if fli::PL_is_variable(arg) != 0 {
            Instance::Fresh
        } else if fli::PL_is_compound(arg) == 0 || is_ground(arg)? {
            Instance::Ground
        } else {
            Instance::Linear
        });
        work.extend((instances[index] != Instance::Ground).then_some(arg));
        while let Some(term) = work.pop() {
            if fli::PL_is_variable(term) != 0 {
                if fli::PL_is_attvar(term) != 0 {
                    return Ok(Found::Attributes);
                }
                match variables
                    .iter()
                    .find(|old| fli::PL_compare(term, old.0) == 0)
                {
                    Some(&(_, first)) => {
                        (instances[first], instances[index]) = (Instance::Any, Instance::Any)
                    }
                    None => variables.push((term, index)),
                }
                continue;
            }
            if let Some(arity) = arity_of(term) {
                nodes += arity;
                if nodes > MAX_OPEN_NODES {
                    return Ok(Found::TooLarge);
                }
                work.extend(arguments(term)?.rev());
            }
        }
    }
    let add = |shape, &instance: &Instance| shape << 2 | instance as u64;
    Ok(Found::Shape(instances.iter().rev().fold(0, add)))
}

/// What unifying two terms would bind.
pub enum Bound {
    /// A variable with attributes, or more than was looked at.
    Unknown,
    /// Plain variables, to the terms in these references.
    Plain(SmallVec<[term_t; 4]>),
}

/// Walks two terms in step. One must be linear, without attributes, and share nothing with the
/// other: then a variable with attributes is bound only where this walk meets it.
///
/// # Safety
/// The references must be live in the active engine.
pub unsafe fn bound_by(left: term_t, right: term_t) -> PrologResult<Bound> {
    let is_plain = |term| fli::PL_is_variable(term) != 0 && fli::PL_is_attvar(term) == 0;
    let mut work = SmallVec::<[(term_t, term_t); 8]>::from_slice(&[(left, right)]);
    let (mut values, mut nodes) = (SmallVec::new(), 0);
    while let Some((left, right)) = work.pop() {
        if is_plain(left) || is_plain(right) {
            values.push(if is_plain(left) { right } else { left });
        } else if fli::PL_is_attvar(left) != 0 || fli::PL_is_attvar(right) != 0 {
            return Ok(Bound::Unknown);
        } else if let (Some(arity), Some(other)) = (arity_of(left), arity_of(right)) {
            nodes += arity.max(other);
            if nodes > MAX_OPEN_NODES {
                return Ok(Bound::Unknown);
            }
            work.extend(arguments(left)?.zip(arguments(right)?));
        }
    }
    Ok(Bound::Plain(values))
}

unsafe fn arity_of(term: term_t) -> Option<usize> {
    let (mut name, mut arity) = (0, 0);
    (fli::PL_get_compound_name_arity_sz(term, &mut name, &mut arity) != 0).then_some(arity)
}

/// The nodes of some terms, counting shared ones each time, or some number above `limit`.
///
/// # Safety
/// The references must be live in the active engine.
pub unsafe fn count_nodes(terms: &[term_t], limit: usize) -> PrologResult<usize> {
    let (mut work, mut nodes) = (SmallVec::<[term_t; 16]>::from_slice(terms), 0);
    while let Some(term) = work.pop() {
        if let Some(arity) = arity_of(term) {
            nodes += arity;
            if nodes > limit {
                break;
            }
            work.extend(arguments(term)?);
        }
    }
    Ok(nodes)
}
