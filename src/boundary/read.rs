//! From a native term to the arena.
//!
//! Shared subterms are recognised by address. Addresses hold only while the stacks stay put, so
//! all that allocates on them is done before the walk, and the walk starts again if a signal
//! handler has run.

use once_cell::sync::Lazy;
use rustc_hash::FxHashMap;
use swipl::fli::{self, atom_t, functor_t, term_t};
use swipl::prelude::{PrologError, PrologResult};

use super::bridge::paged::Paged;
use super::constants::Constants;
use super::ffi::{argument, check, in_frame, new_refs, Cell, Kind, TAG_BITS};
use crate::term::{Arena, Constant, Symbol, Term};

const FIRST_POLL_INTERVAL: usize = 1 << 14;

/// A name that no term of a user can have, and its functor of arity 1.
static MARKER: Lazy<(atom_t, functor_t)> = Lazy::new(|| {
    // SAFETY: first used by `read`, on a Prolog thread. The type and the blob live for ever.
    unsafe {
        let kind = Box::leak(Box::new(fli::PL_blob_t {
            magic: fli::PL_BLOB_MAGIC as _,
            name: c"safe_unify_variable".as_ptr() as _,
            ..std::mem::zeroed()
        }));
        let (blob, mut name) = (fli::PL_new_term_ref(), 0);
        fli::PL_put_blob(blob, c"v".as_ptr() as _, 1, kind);
        assert!(fli::PL_get_atom(blob, &mut name) != 0);
        fli::PL_register_atom(name);
        (name, fli::PL_new_functor_sz(name, 1))
    }
});

/// # Safety
/// The thread's engine owns `term`.
pub unsafe fn read(
    arena: &mut Arena,
    constants: &mut Constants,
    term: term_t,
) -> PrologResult<Term> {
    let finite = in_frame(fli::PL_discard_foreign_frame, || {
        let root = new_refs(2)?;
        let scratch = root + 1;
        mark_variables(term)?;
        // With a compound around it, the term is an argument like any other.
        check(fli::PL_cons_functor_v(root, MARKER.1, term))?;
        let mut poll_interval = FIRST_POLL_INTERVAL;
        loop {
            let mut walk = Walk {
                arena,
                constants,
                scratch,
                visits: Paged::default(),
                large_constants: FxHashMap::default(),
                attributed: FxHashMap::default(),
                variables: 0,
            };
            match walk.run(root, poll_interval)? {
                Outcome::Finite(term) => return Ok(Some(term)),
                Outcome::Cyclic => return Ok(None),
                // Doubling keeps the total linear however many signals arrive.
                Outcome::Disturbed => poll_interval *= 2,
            }
        }
    })?;
    finite.ok_or_else(|| {
        fli::PL_type_error(c"acyclic_term".as_ptr(), term);
        PrologError::Exception
    })
}

/// Binds each plain variable to a marker of its own, which gives it an address.
/// An attributed variable has one already, and stays unbound so that nothing wakes.
unsafe fn mark_variables(term: term_t) -> PrologResult<()> {
    let first = new_refs(3)?;
    let (list, variable) = (first + 1, first + 2);
    check(fli::PL_put_term(first, term))?;
    let term_variables = fli::PL_predicate(c"term_variables".as_ptr(), 2, c"system".as_ptr());
    let flags = (fli::PL_Q_NODEBUG | fli::PL_Q_PASS_EXCEPTION) as i32;
    check(fli::PL_call_predicate(
        std::ptr::null_mut(),
        flags,
        term_variables,
        first,
    ))?;
    let marker = MARKER.1;
    while fli::PL_get_list(list, variable, list) != 0 {
        if fli::PL_is_attvar(variable) == 0 {
            check(fli::PL_unify_functor(variable, marker))?;
        }
    }
    Ok(())
}

#[derive(Clone, Copy, Default)]
enum Visit {
    #[default]
    New,
    Open,
    Done(Term),
    Variable(u32),
}

enum Outcome {
    Finite(Term),
    Cyclic,
    /// A signal handler ran, and may have moved the stacks.
    Disturbed,
}

/// A compound whose arguments are being read.
struct Open {
    word: u64,
    slot: usize,
    name: Symbol,
    arity: usize,
    /// Where its arguments start among the finished terms.
    first: usize,
}

struct Walk<'a> {
    arena: &'a mut Arena,
    constants: &'a mut Constants,
    scratch: term_t,
    visits: Paged<Visit>,
    /// A long string or number may be stored once and occur often.
    large_constants: FxHashMap<u64, Symbol>,
    attributed: FxHashMap<u64, u32>,
    variables: u32,
}

impl Walk<'_> {
    unsafe fn run(&mut self, root: term_t, poll_interval: usize) -> PrologResult<Outcome> {
        let marker = MARKER.0;
        let mut open: Vec<Open> = Vec::new();
        let mut finished: Vec<Term> = Vec::new();
        let mut cell = argument(fli::_PL_get_atomic(root) as _, 1, self.scratch);
        let mut until_poll = poll_interval;
        loop {
            until_poll -= 1;
            if until_poll == 0 {
                until_poll = poll_interval;
                match fli::PL_handle_signals() {
                    0 => {}
                    1.. => return Ok(Outcome::Disturbed),
                    _ => return Err(PrologError::Exception),
                }
            }
            if cell.kind == Kind::Compound {
                let slot = self.visits.slot(cell.word.rotate_right(TAG_BITS));
                match self.visits.slots[slot] {
                    Visit::Open => return Ok(Outcome::Cyclic),
                    Visit::Done(term) => finished.push(term),
                    Visit::Variable(number) => finished.push(self.arena.var(number)),
                    Visit::New if cell.name == marker => {
                        self.visits.slots[slot] = Visit::Variable(self.variables);
                        finished.push(self.arena.var(self.variables));
                        self.variables += 1;
                    }
                    Visit::New => {
                        self.visits.slots[slot] = Visit::Open;
                        open.push(Open {
                            word: cell.word,
                            slot,
                            name: self.constants.atom(self.arena, cell.name, self.scratch),
                            arity: cell.arity,
                            first: finished.len(),
                        });
                    }
                }
            } else {
                finished.push(self.leaf(&cell)?);
            }
            cell = loop {
                let Some(parent) = open.last() else {
                    return Ok(Outcome::Finite(finished[0]));
                };
                let args = &finished[parent.first..];
                if args.len() < parent.arity {
                    break argument(parent.word, args.len() + 1, self.scratch);
                }
                let term = self.arena.app(parent.name, args);
                self.visits.slots[parent.slot] = Visit::Done(term);
                finished.truncate(parent.first);
                finished.push(term);
                open.pop();
            };
        }
    }

    /// Reads the constant or attributed variable that `scratch` holds.
    unsafe fn leaf(&mut self, cell: &Cell) -> PrologResult<Term> {
        let mut value = 0;
        let symbol = match cell.kind {
            Kind::Atom => self.constants.atom(self.arena, cell.name, self.scratch),
            Kind::Integer if fli::PL_get_int64(self.scratch, &mut value) != 0 => {
                self.arena.intern(Constant::Int(value))
            }
            Kind::Attributed => {
                let number = *self.attributed.entry(cell.word).or_insert(self.variables);
                self.variables = self.variables.max(number + 1);
                return Ok(self.arena.var(number));
            }
            // Only a signal handler that changed the term can have put it there.
            Kind::Variable => {
                fli::PL_instantiation_error(self.scratch);
                return Err(PrologError::Exception);
            }
            kind => match self.large_constants.get(&cell.word) {
                Some(&symbol) => symbol,
                None => {
                    let symbol = self.constants.other(self.arena, self.scratch, kind)?;
                    self.large_constants.insert(cell.word, symbol);
                    symbol
                }
            },
        };
        Ok(self.arena.leaf(symbol))
    }
}
