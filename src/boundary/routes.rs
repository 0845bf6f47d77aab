//! The foreign predicates behind prolog/safe_unify/entry.pl.
//!
//! An entry is a number. A shape is an integer with two bits for each argument:
//! the position of its `Instance`, first argument lowest.

use once_cell::sync::Lazy;
use parking_lot::RwLock;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::cell::RefCell;
use std::time::Instant;
use swipl::fli::{self, term_t};
use swipl::prelude::{predicates, PrologError, PrologResult, Term as Native};

use super::ffi::{self, check};
use super::MODULE;
use crate::analysis::solver::Instance;
use crate::routes::{Pace, Route, Routes, INSPECT, MAX_ARITY};

static ROUTES: Lazy<RwLock<Routes>> = Lazy::new(RwLock::default);

thread_local! {
    /// For each entry its pace, and when the test that Prolog is finishing began.
    static PACES: RefCell<FxHashMap<usize, (Pace, Option<Instant>)>> = RefCell::default();
}

/// Reads a small number, at a fraction of the cost of `get_ex`.
fn number(term: &Native) -> PrologResult<usize> {
    let mut number = 0;
    // SAFETY: `term` is a live reference of the active engine.
    unsafe { check(fli::PL_get_size_ex(term.term_ptr(), &mut number))? };
    Ok(number)
}

/// Puts the arguments of a goal in new references.
///
/// # Safety
/// `goal` must be a live reference of the active engine.
unsafe fn arguments(goal: term_t) -> PrologResult<std::ops::Range<term_t>> {
    let (mut name, mut arity) = (0, 0);
    check(fli::PL_get_name_arity_sz(goal, &mut name, &mut arity))?;
    if arity == 0 {
        return Ok(0..0);
    }
    let first = ffi::new_refs(arity)?;
    for index in 0..arity {
        check(fli::PL_get_arg_sz(index + 1, goal, first + index))?;
    }
    Ok(first..first + arity)
}

/// The shape of arguments that are all ground or fresh.
///
/// # Safety
/// The references must be live in the active engine.
unsafe fn simple_shape(args: std::ops::Range<term_t>) -> Option<u64> {
    let (mut shape, mut variables) = (0, SmallVec::<[term_t; 8]>::new());
    for (index, arg) in args.enumerate() {
        if fli::PL_is_variable(arg) != 0 {
            let is_repeat = variables
                .iter()
                .any(|&other| fli::PL_compare(arg, other) == 0);
            if is_repeat || fli::PL_is_attvar(arg) != 0 {
                return None;
            }
            variables.push(arg);
            shape |= (Instance::Fresh as u64) << (2 * index);
        } else if fli::PL_is_compound(arg) != 0 && fli::PL_is_ground(arg) == 0 {
            return None;
        }
    }
    Some(shape)
}

/// # Safety
/// `goal` must be a live reference of the active engine.
unsafe fn route(entry: usize, flag_on: bool, goal: term_t) -> PrologResult<Route> {
    let find = |shape| ROUTES.read().find(entry, shape, flag_on);
    let args = arguments(goal)?;
    if args.len() > MAX_ARITY {
        return Ok(find(None));
    }
    if !flag_on && args.clone().all(|arg| fli::PL_is_compound(arg) == 0) {
        return Ok(simple_shape(args).map_or(INSPECT, |shape| find(Some(shape))));
    }
    Ok(PACES.with_borrow_mut(|paces| {
        let ((pace, began), start) = (paces.entry(entry).or_default(), Instant::now());
        if !pace.should_test(start) {
            return find(None);
        }
        let Some(shape) = simple_shape(args) else {
            *began = Some(start);
            return INSPECT;
        };
        pace.tested(start, Instant::now(), flag_on);
        find(Some(shape))
    }))
}

fn shape(term: &Native) -> PrologResult<Option<u64>> {
    term.is_integer().then(|| term.get_ex()).transpose()
}

predicates! {
    /// `core_route(+Entry, +FlagOn, +Goal, -Route)`, where FlagOn is 0 or 1.
    semidet fn core_route(_context, entry, flag_on, goal, route_out) {
        let (entry, flag_on) = (number(entry)?, number(flag_on)? != 0);
        // SAFETY: the arguments of a foreign predicate are live while it runs.
        unsafe {
            let route = route(entry, flag_on, goal.term_ptr())?;
            check(fli::PL_unify_int64(route_out.term_ptr(), route as i64))
        }
    }

    /// `core_route_of_shape(+Entry, +FlagOn, +Shape, -Route)`, where Shape may be `none`.
    semidet fn core_route_of_shape(_context, entry, flag_on, shape_in, route) {
        let (entry, flag_on) = (number(entry)?, number(flag_on)? != 0);
        PACES.with_borrow_mut(|paces| {
            if let Some((pace, Some(start))) = paces.get_mut(&entry).map(|p| (&mut p.0, p.1.take())) {
                pace.tested(start, Instant::now(), flag_on);
            }
        });
        let shape = shape(shape_in)?;
        let found = ROUTES.read().find(entry, shape, flag_on);
        route.unify(found)
    }

    /// `core_add_route(+Epoch, +Entry, +Shape, +RouteIfFlagOff, +RouteIfFlagOn)`
    semidet fn core_add_route(_context, epoch, entry, shape_in, off, on) {
        let (epoch, entry, shape) = (epoch.get_ex()?, number(entry)?, shape(shape_in)?);
        let routes = [off.get_ex()?, on.get_ex()?];
        ROUTES.write().add(epoch, entry, shape, routes);
        Ok(())
    }

    /// `core_clear_routes`: starts a new epoch.
    semidet fn core_clear_routes(_context) {
        ROUTES.write().clear();
        Ok::<(), PrologError>(())
    }

    /// `core_epoch(?Epoch)`
    semidet fn core_epoch(_context, epoch) {
        let current = ROUTES.read().epoch;
        epoch.unify(current)
    }
}

pub(super) fn register() -> bool {
    register_core_route_in_module(MODULE)
        && register_core_route_of_shape_in_module(MODULE)
        && register_core_add_route_in_module(MODULE)
        && register_core_clear_routes_in_module(MODULE)
        && register_core_epoch_in_module(MODULE)
}
