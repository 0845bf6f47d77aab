//! The foreign predicates behind prolog/safe_unify/fast/gates.pl. A gate is a number.

use once_cell::sync::Lazy;
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::ffi::{c_int, CStr};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, Instant};
use swipl::fli::{self, atom_t, control_t, term_t};
use swipl::prelude::{predicates, register_foreign_in_module, PrologError, PrologResult};

use super::ffi::check;
use super::shapes::{arguments, bound_by, count_nodes, inspect, Bound, Found, MAX_OPEN_NODES};
use super::{Bridge, MODULE};
use crate::accounts::{BindingAccount, CallAccount, Choice, Purse, Traffic, LARGE_TERM};
use crate::shape::{instances_of, MAX_ARITY};

/// The next gate, and the first whose proofs have not been withdrawn.
static NEXT_GATE: AtomicUsize = AtomicUsize::new(0);
static FIRST_LIVE: AtomicUsize = AtomicUsize::new(0);

#[derive(Default)]
struct Accounts {
    first_live: usize,
    calls: FxHashMap<usize, CallAccount>,
    bindings: FxHashMap<usize, BindingAccount>,
    purse: Purse,
    wrappers: FxHashMap<usize, u32>,
    traffic: Traffic,
    /// Counts the choices that are made without an account.
    turn: usize,
}

thread_local! {
    static ACCOUNTS: RefCell<Accounts> = RefCell::default();
    /// Wrappers must take their slow way, as the debugger may be on, say.
    static IS_CAREFUL: Cell<bool> = const { Cell::new(false) };
    static SYSTEM_THREAD: usize = NUMBERED_THREADS.fetch_add(1, SeqCst);
}

static NUMBERED_THREADS: AtomicUsize = AtomicUsize::new(0);

/// No account is borrowed while Prolog may run.
fn with_accounts<R>(job: impl FnOnce(&mut Accounts) -> R) -> R {
    ACCOUNTS.with_borrow_mut(|accounts| {
        let first_live = FIRST_LIVE.load(SeqCst);
        if accounts.first_live != first_live {
            *accounts = Accounts {
                first_live,
                ..Accounts::default()
            };
        }
        job(accounts)
    })
}

fn with_account<R>(gate: usize, job: impl FnOnce(&mut CallAccount) -> R) -> R {
    with_accounts(|accounts| job(accounts.calls.entry(gate).or_default()))
}

macro_rules! atoms {
    ($($field:ident: $text:literal,)*) => {
        struct Atoms { $($field: atom_t,)* }
        static ATOMS: Lazy<Atoms> = Lazy::new(|| {
            // SAFETY: this is first used in a foreign predicate. The atoms stay registered for good.
            let atom = |name: &CStr| unsafe { fli::PL_new_atom(name.as_ptr()) };
            Atoms { $($field: atom($text),)* }
        });
    };
}

atoms! {
    occurs_check: c"occurs_check",
    off: c"false",
    sound_unification: c"sound_unification",
    optimised: c"optimised",
    choices: c"safe_unify_choices",
    fast: c"fast",
    restless: c"restless",
    plain: c"plain",
    probe: c"probe",
    retire: c"retire",
    large: c"large",
    useless: c"useless",
}

/// The value of a flag, or 0 if it is no atom. This is five times as fast as current_prolog_flag/2.
fn flag_value(name: atom_t) -> atom_t {
    let mut value: atom_t = 0;
    // SAFETY: for `PL_ATOM` the system writes one atom handle, or nothing.
    unsafe { fli::PL_current_prolog_flag(name, fli::PL_ATOM as i32, (&raw mut value).cast()) };
    value
}

/// The choice that the flag `safe_unify_choices` dictates, for tests.
fn dictated() -> Option<Choice> {
    use Choice::*;
    const TURNS: [Choice; 11] = [
        Fast, Fast, Plain, Fast, Probe, Timed, Fast, Plain, Fast, Fast, Retire,
    ];
    match flag_value(ATOMS.choices) {
        value if value == ATOMS.fast => Some(Fast),
        value if value == ATOMS.restless => Some(with_accounts(|accounts| {
            accounts.turn += 1;
            TURNS[accounts.turn % TURNS.len()]
        })),
        _ => None,
    }
}

unsafe fn number(term: term_t) -> PrologResult<usize> {
    let mut number = 0;
    check(fli::PL_get_size_ex(term, &mut number))?;
    Ok(number)
}

unsafe fn is_atom(term: term_t, wanted: atom_t) -> bool {
    let mut atom = 0;
    fli::PL_get_atom(term, &mut atom) != 0 && atom == wanted
}

unsafe fn answer(term: term_t, choice: Choice) -> PrologResult<()> {
    let name = match choice {
        Choice::Fast | Choice::Timed => ATOMS.fast,
        Choice::Plain => ATOMS.plain,
        Choice::Probe => ATOMS.probe,
        Choice::Retire => ATOMS.retire,
    };
    check(fli::PL_unify_atom(term, name))
}

/// Whether a gate's proofs hold, and the flag has the value that it expects.
unsafe fn is_open(gate: usize, flag: term_t) -> bool {
    gate >= FIRST_LIVE.load(SeqCst) && is_atom(flag, flag_value(ATOMS.occurs_check))
}

/// `core_ready(+Flag)`: `occurs_check` has this value, and generated code is wanted.
unsafe fn ready(args: term_t) -> PrologResult<()> {
    let is_ready = is_atom(args, flag_value(ATOMS.occurs_check))
        && !IS_CAREFUL.get()
        && flag_value(ATOMS.sound_unification) == ATOMS.optimised;
    is_ready.then_some(()).ok_or(PrologError::Failure)
}

/// `core_choose(+Gate, +Flag, +Goal, -Way)`. Way is the shape of the arguments of Goal, or its
/// complement if the call is to be timed; `large` if Prolog must find the shape; `useless` if they
/// have attributes; or `plain`, `probe` or `retire`.
unsafe fn choose(args: term_t) -> PrologResult<()> {
    let (gate, flag, goal, way) = (number(args)?, args + 1, args + 2, args + 3);
    if !is_open(gate, flag) {
        return answer(way, Choice::Plain);
    }
    let (flag_on, terms) = (!is_atom(flag, ATOMS.off), arguments(goal)?);
    let is_flat = terms.clone().all(|term| fli::PL_is_compound(term) == 0);
    let choice = match dictated() {
        _ if terms.len() > MAX_ARITY => Choice::Plain,
        Some(choice) => choice,
        None if is_flat && !flag_on => Choice::Fast,
        None => with_accounts(|all| {
            all.calls
                .entry(gate)
                .or_default()
                .choose(flag_on, &mut all.purse, Instant::now)
        }),
    };
    if !matches!(choice, Choice::Fast | Choice::Timed) {
        return answer(way, choice);
    }
    let start = (!is_flat && dictated().is_none()).then(Instant::now);
    let found = inspect(terms)?;
    let is_timed =
        start.is_some_and(|start| with_account(gate, |account| account.tested(start.elapsed())));
    let is_timed = is_timed || choice == Choice::Timed;
    check(match found {
        Found::Shape(shape) if is_timed => fli::PL_unify_int64(way, !(shape as i64)),
        Found::Shape(shape) => fli::PL_unify_int64(way, shape as i64),
        Found::Attributes => fli::PL_unify_atom(way, ATOMS.useless),
        Found::TooLarge => fli::PL_unify_atom(way, ATOMS.large),
    })
}

/// `core_weigh(+Gate, +Flag, @Left, @Right, -Way)`, for a goal `binding/3` of the planner. Way is
/// `fast` only if the unification would wake nothing; else `plain` or `retire`.
unsafe fn weigh(args: term_t) -> PrologResult<()> {
    let (gate, way) = (number(args)?, args + 4);
    if !is_open(gate, args + 1) {
        return answer(way, Choice::Plain);
    }
    let Bound::Plain(values) = bound_by(args + 2, args + 3)? else {
        return answer(way, Choice::Plain);
    };
    if let Some(choice) = dictated() {
        return answer(way, choice);
    }
    // Making references can shift the stacks but runs no Prolog code.
    let mut outcome = Ok(0);
    let choice = with_accounts(|accounts| {
        accounts.bindings.entry(gate).or_default().choose(|| {
            outcome = count_nodes(&values, LARGE_TERM);
            *outcome.as_ref().unwrap_or(&0)
        })
    });
    outcome.and_then(|_| answer(way, choice))
}

/// `core_passes(+Gate)`: the binding need not be weighed, and takes the plain way.
unsafe fn passes(args: term_t) -> PrologResult<()> {
    let gate = number(args)?;
    let passes = with_accounts(|all| {
        all.bindings
            .get_mut(&gate)
            .is_some_and(BindingAccount::passes)
    });
    passes.then_some(()).ok_or(PrologError::Failure)
}

/// `core_is_busy(+Gate)`: counts a call, and succeeds if calls come too fast for a wrapper.
unsafe fn is_busy(args: term_t) -> PrologResult<()> {
    let gate = number(args)?;
    let is_busy = with_accounts(|all| {
        all.traffic
            .is_busy(all.wrappers.entry(gate).or_default(), Instant::now)
    });
    (is_busy && dictated() != Some(Choice::Fast))
        .then_some(())
        .ok_or(PrologError::Failure)
}

/// `core_is_live(+Gate)`: its proofs have not been withdrawn.
unsafe fn is_live(args: term_t) -> PrologResult<()> {
    let is_live = number(args)? >= FIRST_LIVE.load(SeqCst);
    is_live.then_some(()).ok_or(PrologError::Failure)
}

/// `core_resumes(+Gate)`: the flag may be switched off again for a redo of this gate's fast way.
unsafe fn resumes(args: term_t) -> PrologResult<()> {
    let gate = number(args)?;
    let pays = || with_account(gate, |account| account.resumes(Instant::now()));
    let resumes =
        gate >= FIRST_LIVE.load(SeqCst) && dictated().map_or_else(pays, |c| c == Choice::Fast);
    resumes.then_some(()).ok_or(PrologError::Failure)
}

/// `core_answered(+Gate)`: the fast way has given an answer, and may give more.
unsafe fn answered(args: term_t) -> PrologResult<()> {
    with_account(number(args)?, |account| account.answered(Instant::now));
    Ok(())
}

/// `core_is_linear(+Goal)`: Goal is small, has no attributes, and no variable repeats in it.
unsafe fn is_linear(goal: term_t) -> PrologResult<()> {
    let terms = arguments(goal)?;
    if terms.len() > MAX_ARITY || count_nodes(&[goal], MAX_OPEN_NODES)? > MAX_OPEN_NODES {
        return Err(PrologError::Failure);
    }
    match inspect(terms)? {
        // Only `any` has both of its bits set.
        Found::Shape(shape) if shape & shape >> 1 & 0x5555_5555_5555_5555 == 0 => Ok(()),
        _ => Err(PrologError::Failure),
    }
}

/// These run at every call, and `predicates!` would double their cost.
macro_rules! register_raw {
    ($($name:literal / $arity:literal: $body:ident,)*) => {
        true $(&& {
            unsafe extern "C" fn raw(args: term_t, _arity: c_int, _control: control_t) -> isize {
                let outcome = std::panic::catch_unwind(|| $body(args));
                // After a panic, a way that is asked for is the plain one, and a test fails.
                let after_panic = |_| match $arity {
                    1 => Err(PrologError::Failure),
                    _ => answer(args + $arity - 1, Choice::Plain),
                };
                outcome.unwrap_or_else(after_panic).is_ok().into()
            }
            // SAFETY: the function has the signature of a deterministic predicate of this arity.
            unsafe { register_foreign_in_module(MODULE, $name, $arity, true, None, raw) }
        })*
    };
}

static START: Lazy<Instant> = Lazy::new(Instant::now);

predicates! {
    /// `core_new_gate(-Gate)`
    semidet fn core_new_gate(_context, gate) {
        gate.unify(NEXT_GATE.fetch_add(1, SeqCst) as u64)
    }

    /// `core_close_gates`: every gate that exists takes the plain way from now on.
    semidet fn core_close_gates(_context) {
        FIRST_LIVE.store(NEXT_GATE.load(SeqCst), SeqCst);
        Ok(())
    }

    /// `core_be_careful(+Boolean)`: whether `core_ready/1` fails in this thread.
    semidet fn core_be_careful(_context, value) {
        IS_CAREFUL.set(value.get_ex()?);
        Ok(())
    }

    /// `core_clock(-Nanoseconds)`
    semidet fn core_clock(_context, time) {
        time.unify(START.elapsed().as_nanos() as u64)
    }

    /// `core_system_thread(-Id)`: the thread of the operating system, which an engine shares with
    /// its caller. No id is used twice.
    semidet fn core_system_thread(_context, id) {
        id.unify(SYSTEM_THREAD.with(|number| *number) as u64)
    }

    /// `core_report(+Gate, +What, +Since)`: a `probe`, a `fast` call or a `large` test began at
    /// Since and has just ended. What is `useless` for a test that led to the plain way.
    semidet fn core_report(_context, gate, what, since) {
        let time = START.elapsed().saturating_sub(Duration::from_nanos(since.get_ex()?));
        // SAFETY: the arguments of a foreign predicate are live while it runs.
        let is = |atom| unsafe { is_atom(what.term_ptr(), atom) };
        with_account(gate.get_ex::<u64>()? as usize, |account| {
            if is(ATOMS.probe) {
                account.probed(time)
            } else if is(ATOMS.fast) {
                account.ran(time)
            } else if is(ATOMS.large) {
                account.tested(time);
            } else {
                account.wasted()
            }
        });
        Ok(())
    }

    /// `core_was_large(+Gate)`: this gate of a binding has met a large term in this thread.
    semidet fn core_was_large(_context, gate) {
        let gate = gate.get_ex::<u64>()? as usize;
        let was_large = with_accounts(|all| all.bindings.get(&gate).is_some_and(|a| a.was_large));
        was_large.then_some(()).ok_or(PrologError::Failure)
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
}

pub(super) fn register() -> bool {
    (register_raw! {
        "core_ready"/1: ready,
        "core_choose"/4: choose,
        "core_weigh"/5: weigh,
        "core_passes"/1: passes,
        "core_is_live"/1: is_live,
        "core_resumes"/1: resumes,
        "core_answered"/1: answered,
        "core_is_busy"/1: is_busy,
        "core_is_linear"/1: is_linear,
    }) && register_core_new_gate_in_module(MODULE)
        && register_core_close_gates_in_module(MODULE)
        && register_core_be_careful_in_module(MODULE)
        && register_core_clock_in_module(MODULE)
        && register_core_system_thread_in_module(MODULE)
        && register_core_report_in_module(MODULE)
        && register_core_was_large_in_module(MODULE)
        && register_core_instances_in_module(MODULE)
}
