//! The foreign predicates behind prolog/safe_unify/fast/entry.pl. An entry is a number.

use once_cell::sync::Lazy;
use parking_lot::RwLock;
use std::cell::RefCell;
use std::ffi::{c_int, CStr};
use std::time::Instant;
use swipl::fli::{self, atom_t, control_t, term_t};
use swipl::prelude::{
    predicates, register_foreign_in_module, Atom, PrologError, PrologResult, Term as Native,
};

use super::ffi::check;
use super::shapes::{arguments, inspect, Found};
use super::{Bridge, MODULE};
use crate::pace::Paces;
use crate::routes::{instances_of, Case, Route, Routes, AS_WRITTEN, INSPECT, MAX_ARITY};

static ROUTES: Lazy<RwLock<Routes>> = Lazy::new(RwLock::default);

thread_local! {
    static PACES: RefCell<Paces> = RefCell::default();
}

/// The atoms that an entry needs to read its flags.
struct Atoms {
    occurs_check: atom_t,
    off: atom_t,
    sound_unification: atom_t,
    optimised: atom_t,
}

static ATOMS: Lazy<Atoms> = Lazy::new(|| {
    // SAFETY: this is first used in a foreign predicate. The atoms stay registered for good.
    let atom = |name: &CStr| unsafe { fli::PL_new_atom(name.as_ptr()) };
    Atoms {
        occurs_check: atom(c"occurs_check"),
        off: atom(c"false"),
        sound_unification: atom(c"sound_unification"),
        optimised: atom(c"optimised"),
    }
});

/// The value of a flag, or 0 if it is no atom. This is five times as fast as current_prolog_flag/2.
fn flag_value(name: atom_t) -> atom_t {
    let mut value: atom_t = 0;
    // SAFETY: for `PL_ATOM` the system writes one atom handle, or nothing.
    unsafe { fli::PL_current_prolog_flag(name, fli::PL_ATOM as i32, (&raw mut value).cast()) };
    value
}

fn number(term: &Native) -> PrologResult<usize> {
    Ok(term.get_ex::<u64>()? as usize)
}

/// # Safety
/// `goal` must be a live reference of the active engine.
unsafe fn route(entry: usize, goal: term_t) -> PrologResult<Route> {
    if flag_value(ATOMS.sound_unification) != ATOMS.optimised {
        return Ok(AS_WRITTEN);
    }
    let flag = flag_value(ATOMS.occurs_check);
    let flag_on = flag != ATOMS.off;
    let find = |shape| ROUTES.read().find(entry, Case { shape, flag });
    let args = arguments(goal)?;
    if args.len() > MAX_ARITY {
        return Ok(find(None));
    }
    let is_timed = flag_on || args.clone().any(|arg| fli::PL_is_compound(arg) != 0);
    if is_timed && !PACES.with_borrow_mut(|paces| paces.begin(entry, Instant::now())) {
        return Ok(ROUTES.read().find_untested(entry, flag));
    }
    let shape = match inspect(args)? {
        Found::Shape(shape) => Some(shape),
        Found::Attributes => None,
        Found::TooLarge => return Ok(INSPECT),
    };
    if is_timed {
        PACES.with_borrow_mut(|paces| paces.end(entry, Instant::now(), flag_on));
    }
    Ok(find(shape))
}

fn shape(term: &Native) -> PrologResult<Option<u64>> {
    term.is_integer().then(|| term.get_ex()).transpose()
}

/// `core_route(+Entry, +Goal, -Route)`. Every call from outside passes here, and `predicates!`
/// would double its cost.
unsafe extern "C" fn core_route(args: term_t, _arity: c_int, _control: control_t) -> isize {
    let answer = std::panic::catch_unwind(|| {
        let mut entry = 0;
        check(fli::PL_get_size_ex(args, &mut entry))?;
        check(fli::PL_unify_int64(
            args + 2,
            route(entry, args + 1)? as i64,
        ))
    });
    let answer = answer.unwrap_or_else(|_| check(fli::PL_unify_int64(args + 2, AS_WRITTEN as i64)));
    answer.is_ok().into()
}

predicates! {
    /// `core_route_of_shape(+Entry, +Shape, -Route)`, where Shape may be `none`.
    semidet fn core_route_of_shape(_context, entry, shape_in, route) {
        let (entry, flag) = (number(entry)?, flag_value(ATOMS.occurs_check));
        PACES.with_borrow_mut(|paces| paces.end(entry, Instant::now(), flag != ATOMS.off));
        let shape = shape(shape_in)?;
        let found = ROUTES.read().find(entry, Case { shape, flag });
        route.unify(found)
    }

    /// `core_instances(+Arguments, -Instances)`. term_singletons/2 would take exponential time
    /// on shared subterms.
    semidet fn core_instances(context, arguments, instances) {
        let mut bridge = Bridge::default();
        let list = bridge.read(context, arguments)?;
        let arena = &mut bridge.arena;
        let found = instances_of(arena, &arena.items(list).ok_or(PrologError::Failure)?);
        let names: Vec<_> = found.into_iter().map(|instance| arena.make(instance.name(), &[])).collect();
        let list = arena.list(&names);
        bridge.write(context, list, instances)
    }

    /// `core_is_linear(+Goal)`: Goal is small, has no attributes, and no variable repeats in it.
    semidet fn core_is_linear(_context, goal) {
        // SAFETY: the arguments of a foreign predicate are live while it runs.
        let found = unsafe {
            let args = arguments(goal.term_ptr())?;
            (args.len() <= MAX_ARITY).then(|| inspect(args)).transpose()?
        };
        match found {
            // Only `any` has both of its bits set.
            Some(Found::Shape(shape)) if shape & shape >> 1 & 0x5555_5555_5555_5555 == 0 => Ok(()),
            _ => Err(PrologError::Failure),
        }
    }

    /// `core_add_route(+Epoch, +Entry, +Shape, +Flag, +Route)`
    semidet fn core_add_route(_context, epoch, entry, shape_in, flag, route) {
        let (epoch, entry, shape) = (epoch.get_ex()?, number(entry)?, shape(shape_in)?);
        let (flag, route) = (flag.get_ex::<Atom>()?.atom_ptr(), route.get_ex()?);
        ROUTES.write().add(epoch, entry, Case { shape, flag }, route);
        PACES.with_borrow_mut(|paces| paces.planned(entry));
        Ok(())
    }

    /// `core_clear_routes`: starts a new epoch.
    semidet fn core_clear_routes(_context) {
        ROUTES.write().clear();
        Ok(())
    }

    /// `core_epoch(?Epoch)`
    semidet fn core_epoch(_context, epoch) {
        let current = ROUTES.read().epoch;
        epoch.unify(current)
    }
}

pub(super) fn register() -> bool {
    // SAFETY: the function has the signature of a deterministic predicate of this arity.
    (unsafe { register_foreign_in_module(MODULE, "core_route", 3, true, None, core_route) })
        && register_core_route_of_shape_in_module(MODULE)
        && register_core_instances_in_module(MODULE)
        && register_core_is_linear_in_module(MODULE)
        && register_core_add_route_in_module(MODULE)
        && register_core_clear_routes_in_module(MODULE)
        && register_core_epoch_in_module(MODULE)
}
