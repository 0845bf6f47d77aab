//! The foreign predicates behind prolog/safe_unify/fast/planner.pl.

use once_cell::sync::Lazy;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use swipl::prelude::predicates;

use super::{Bridge, MODULE};
use crate::error::{Error, Result};
use crate::plan::Planner;
use crate::term::{Arena, Term};

/// The analysis recurses as deep as its limits on clauses allow, which the C stack of a Prolog
/// thread may not. Only the pages that it touches are ever committed.
const STACK: usize = 64 << 20;

#[derive(Default)]
struct Session {
    bridge: Bridge,
    planner: Option<Planner>,
}

/// The analyses that all threads share, by the number that Prolog gave them.
/// A request takes its session out, so no lock is held while a signal handler may run,
/// and a request that ends early leaves no half-changed session behind.
static SESSIONS: Lazy<Mutex<FxHashMap<u64, Session>>> = Lazy::new(Mutex::default);

fn answer(planner: &mut Option<Planner>, arena: &mut Arena, request: Term) -> Result<Term> {
    let Some(("request", &[options, definitions, question])) = arena.view(request) else {
        return Err(Error::Domain("planner_request", request));
    };
    let planner = match planner {
        Some(planner) => planner,
        None => planner.insert(Planner::new(arena, options)?),
    };
    if let Some(need) = planner.define(arena, definitions)? {
        return Ok(need);
    }
    stacker::grow(STACK, || planner.answer(arena, question))
}

predicates! {
    /// `core_plan(+Session, +request(Options, Definitions, Question), -Reply)`: see [`Planner`].
    /// After an exception the session is gone.
    semidet fn core_plan(context, session, request, reply) {
        let number: u64 = session.get_ex()?;
        let mut session = SESSIONS.lock().remove(&number).unwrap_or_default();
        let Session { bridge, planner } = &mut session;
        let request = bridge.read(context, request)?;
        let answer = bridge.run(context, |arena, _| answer(planner, arena, request))?;
        bridge.write(context, answer, reply)?;
        SESSIONS.lock().insert(number, session);
        Ok(())
    }

    /// `core_forget(+Session)`
    semidet fn core_forget(_context, session) {
        let number: u64 = session.get_ex()?;
        let forgotten = SESSIONS.lock().remove(&number);
        drop(forgotten);
        Ok(())
    }

    /// `core_sessions(-Count)`: how many sessions hold memory.
    semidet fn core_sessions(_context, count) {
        let held = SESSIONS.lock().len() as u64;
        count.unify(held)
    }
}

pub(super) fn register() -> bool {
    register_core_plan_in_module(MODULE)
        && register_core_forget_in_module(MODULE)
        && register_core_sessions_in_module(MODULE)
}
