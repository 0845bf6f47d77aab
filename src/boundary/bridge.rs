//! An arena together with what ties its symbols to Prolog's constants.

pub(super) mod paged;

use swipl::prelude::{
    predicates, Context, PrologError, PrologResult, QueryableContextType, Term as Native,
};

use super::{constants::Constants, read, write, MODULE};
use crate::error::{Error, Interrupt, Result};
use crate::term::{Arena, Term};

/// Carries terms between Prolog and an arena.
///
/// It refers to nothing on a Prolog stack, so it may outlive a foreign call and move between
/// threads. The atoms it has met stay registered until it is cleared or dropped.
///
/// Reading and writing run signal handlers, which may be any Prolog code: a caller that holds
/// a lock meanwhile must expect to be entered again.
#[derive(Default)]
pub struct Bridge {
    /// The terms. Add to it freely; replace it only through [`Bridge::clear`].
    pub arena: Arena,
    constants: Constants,
}

impl Bridge {
    /// Forgets all terms and releases their atoms.
    pub fn clear(&mut self) {
        *self = Self::default();
    }

    /// Copies a term into the arena, in time linear in its stored size.
    ///
    /// Variables are numbered from 0 in order of first occurrence, depth first and left to
    /// right. Attributes are ignored. A cyclic term raises a type error.
    pub fn read<C: QueryableContextType>(
        &mut self,
        context: &Context<C>,
        term: &Native,
    ) -> PrologResult<Term> {
        context.assert_activated();
        term.assert_term_handling_possible();
        // SAFETY: the engine that owns `term` is active.
        unsafe { read::read(&mut self.arena, &mut self.constants, term.term_ptr()) }
    }

    /// Unifies `out` with a copy of `term` that has a fresh variable for each variable number.
    pub fn write<C: QueryableContextType>(
        &mut self,
        context: &Context<C>,
        term: Term,
        out: &Native,
    ) -> PrologResult<()> {
        context.assert_activated();
        out.assert_term_handling_possible();
        // SAFETY: the engine that owns `out` is active.
        unsafe { write::write(&self.arena, &mut self.constants, term, out.term_ptr()) }
    }

    /// Raises an error of the core as `error(Formal, _)`.
    pub fn raise<C: QueryableContextType, R>(
        &mut self,
        context: &Context<C>,
        error: Error,
    ) -> PrologResult<R> {
        let arena = &mut self.arena;
        let (class, name, culprit) = match error {
            Error::Interrupted => return Err(PrologError::Exception),
            Error::Instantiation => ("instantiation_error", None, None),
            Error::Type(name, culprit) => ("type_error", Some(name), Some(culprit)),
            Error::Domain(name, culprit) => ("domain_error", Some(name), Some(culprit)),
            Error::Resource(name) => ("resource_error", Some(name), None),
        };
        let name = name.map(|name| arena.make(name, &[]));
        let details: Vec<Term> = name.into_iter().chain(culprit).collect();
        let parts = [arena.make(class, &details), arena.var(u32::MAX)];
        let ball = arena.make("error", &parts);
        let out = context.new_term_ref();
        self.write(context, ball, &out)?;
        context.raise_exception(&out)
    }

    /// Runs a job of the core so that signals interrupt it and its errors are raised.
    pub fn run<C: QueryableContextType, R>(
        &mut self,
        context: &Context<C>,
        job: impl FnOnce(&mut Arena, &Interrupt) -> Result<R>,
    ) -> PrologResult<R> {
        let requested = || context.has_exception() || context.handle_signals().is_err();
        job(&mut self.arena, &Interrupt::new(&requested))
            .or_else(|error| self.raise(context, error))
    }
}

predicates! {
    /// `core_copy(@Term, -Copy)`: into the arena and back, to test the translation.
    semidet fn core_copy(context, term, copy) {
        let mut bridge = Bridge::default();
        let term = bridge.read(context, term)?;
        bridge.write(context, term, copy)
    }
}

pub(super) fn register() -> bool {
    register_core_copy_in_module(MODULE)
}
