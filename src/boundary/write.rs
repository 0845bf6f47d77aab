//! From the arena to a native term, children first, each subterm once.

use rustc_hash::FxHashMap;
use swipl::fli::{self, term_t};
use swipl::prelude::{PrologError, PrologResult};

use super::constants::Constants;
use super::ffi::{check, in_frame, new_refs};
use crate::term::{Arena, Node, Symbol, Term};

const POLL_INTERVAL: usize = 1 << 12;

/// # Safety
/// The thread's engine owns `out`.
pub unsafe fn write(
    arena: &Arena,
    constants: &mut Constants,
    term: Term,
    out: term_t,
) -> PrologResult<()> {
    in_frame(fli::PL_close_foreign_frame, || {
        let result = new_refs(1)?;
        let mut builder = Builder {
            arena,
            constants,
            compounds: FxHashMap::default(),
            variables: FxHashMap::default(),
            args: 0,
            capacity: 0,
        };
        builder.build_compounds(term)?;
        builder.put(term, result)?;
        check(fli::PL_unify(out, result))
    })
}

struct Builder<'a> {
    arena: &'a Arena,
    constants: &'a mut Constants,
    compounds: FxHashMap<Term, term_t>,
    variables: FxHashMap<u32, term_t>,
    /// The first of `capacity` references for the arguments of the compound being built.
    args: term_t,
    capacity: usize,
}

impl Builder<'_> {
    unsafe fn build_compounds(&mut self, root: Term) -> PrologResult<()> {
        let mut pending = vec![(root, false)];
        while let Some((term, args_built)) = pending.pop() {
            let Node::App(name, args) = self.arena.node(term) else {
                continue;
            };
            if args_built {
                let built = self.compound(name, args)?;
                self.compounds.insert(term, built);
                if self.compounds.len().is_multiple_of(POLL_INTERVAL)
                    && fli::PL_handle_signals() < 0
                {
                    return Err(PrologError::Exception);
                }
            } else if !self.compounds.contains_key(&term) {
                pending.push((term, true));
                pending.extend(args.iter().rev().map(|&arg| (arg, false)));
            }
        }
        Ok(())
    }

    unsafe fn compound(&mut self, name: Symbol, args: &[Term]) -> PrologResult<term_t> {
        let built = new_refs(1)?;
        let mut atom = 0;
        self.constants.put(self.arena, name, built)?;
        check(fli::PL_get_atom_ex(built, &mut atom))?;
        let functor = fli::PL_new_functor_sz(atom, args.len());
        if args.is_empty() {
            check(fli::PL_put_variable(built))?;
            check(fli::PL_unify_compound(built, functor))?;
            return Ok(built);
        }
        if args.len() > self.capacity {
            self.capacity = args.len().max(2 * self.capacity);
            self.args = new_refs(self.capacity)?;
        }
        for (&arg, out) in args.iter().zip(self.args..) {
            self.put(arg, out)?;
        }
        check(fli::PL_cons_functor_v(built, functor, self.args))?;
        Ok(built)
    }

    /// Puts a variable, a constant or a compound that has been built in `out`.
    unsafe fn put(&mut self, term: Term, out: term_t) -> PrologResult<()> {
        let built = match self.arena.node(term) {
            Node::Const(symbol) => return self.constants.put(self.arena, symbol, out),
            Node::App(..) => self.compounds[&term],
            Node::Var(number) => match self.variables.get(&number) {
                Some(&variable) => variable,
                None => *self.variables.entry(number).or_insert(new_refs(1)?),
            },
        };
        check(fli::PL_put_term(out, built))
    }
}
