//! From the arena to a native term, children first, each subterm once.

use swipl::fli::{self, term_t};
use swipl::prelude::{PrologError, PrologResult};

use super::bridge::paged::Paged;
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
            compounds: Paged::default(),
            variables: Paged::default(),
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
    /// By index, and by number. 0 stands for one that is not yet built.
    compounds: Paged<term_t>,
    variables: Paged<term_t>,
    /// The first of `capacity` references for the arguments of the compound being built.
    args: term_t,
    capacity: usize,
}

impl Builder<'_> {
    unsafe fn build_compounds(&mut self, root: Term) -> PrologResult<()> {
        let (mut pending, mut count) = (vec![(root, false)], 0);
        while let Some((term, args_built)) = pending.pop() {
            let Node::App(name, args) = self.arena.node(term) else {
                continue;
            };
            let slot = self.compounds.slot(term.index() as u64);
            if args_built {
                self.compounds.slots[slot] = self.compound(name, args)?;
                count += 1;
                if count % POLL_INTERVAL == 0 && fli::PL_handle_signals() < 0 {
                    return Err(PrologError::Exception);
                }
            } else if self.compounds.slots[slot] == 0 {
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
            Node::App(..) => {
                let slot = self.compounds.slot(term.index() as u64);
                self.compounds.slots[slot]
            }
            Node::Var(number) => {
                let slot = self.variables.slot(number.into());
                if self.variables.slots[slot] == 0 {
                    self.variables.slots[slot] = new_refs(1)?;
                }
                self.variables.slots[slot]
            }
        };
        check(fli::PL_put_term(out, built))
    }
}
