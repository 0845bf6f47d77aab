//! The foreign predicates behind prolog/safe_unify/paper_*.pl.
//!
//! Each takes one request term, so that its parts share one numbering of variables, and a budget.

use swipl::prelude::{
    predicates, Context, PrologError, PrologResult, QueryableContextType, Term as Native,
};

use super::{Bridge, MODULE};
use crate::error::Result;
use crate::paper::meter::Meter;
use crate::paper::requests::{self, Solutions};
use crate::term::{Arena, Term};

fn metered<C: QueryableContextType, R>(
    bridge: &mut Bridge,
    context: &Context<C>,
    budget: &Native,
    job: impl FnOnce(&mut Arena, &Meter) -> Result<R>,
) -> PrologResult<R> {
    let budget: u64 = budget.get_ex()?;
    bridge.run(context, |arena, interrupt| {
        let meter = Meter::new(budget, arena, interrupt);
        job(arena, &meter)
    })
}

predicates! {
    /// `core_paper(+Request, +Budget, -Reply)`: see [`requests::answer`].
    semidet fn core_paper(context, request, budget, reply) {
        let mut bridge = Bridge::default();
        let request = bridge.read(context, request)?;
        let job = |arena: &mut Arena, meter: &Meter| requests::answer(arena, request, meter);
        let answer = metered(&mut bridge, context, budget, job)?;
        bridge.write(context, answer.ok_or(PrologError::Failure)?, reply)
    }

    /// `core_modings(+Request, +Budget, -Modes)`: see [`Solutions`]. `Modes` must be unbound.
    nondet fn core_modings<Enumeration>(context, request, budget, modes) {
        setup => {
            let mut bridge = Bridge::default();
            let request = bridge.read(context, request)?;
            let job = |arena: &mut Arena, meter: &Meter| Solutions::new(arena, request, meter);
            let solutions = metered(&mut bridge, context, budget, job)?;
            Ok(Some(Enumeration { bridge, solutions }))
        },
        call(enumeration) => {
            let Enumeration { bridge, solutions } = enumeration;
            let job = |_: &mut Arena, meter: &Meter| solutions.next(meter);
            let answer = metered(bridge, context, budget, job)?.ok_or(PrologError::Failure)?;
            // An arena for each answer, so that a long enumeration takes no more memory.
            let mut reply = Bridge::default();
            let items: Vec<Term> = answer.iter().map(|m| reply.arena.make(m.name(), &[])).collect();
            let list = reply.arena.list(&items);
            reply.write(context, list, modes)?;
            Ok(!answer.is_empty())
        }
    }
}

struct Enumeration {
    bridge: Bridge,
    solutions: Solutions,
}

pub(super) fn register() -> bool {
    register_core_paper_in_module(MODULE) && register_core_modings_in_module(MODULE)
}
