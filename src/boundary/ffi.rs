//! The C shim, and checked forms of the raw calls that can run out of stack.

use std::ffi::c_int;

use swipl::fli::{self, atom_t, term_t};
use swipl::prelude::{PrologError, PrologResult};

/// What a cell holds. `Atom` includes `[]` and blobs; `Integer` may be of any size.
#[repr(C)]
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[allow(dead_code, reason = "the shim constructs these")]
pub enum Kind {
    #[default]
    Variable,
    Attributed,
    Atom,
    Compound,
    Integer,
    Rational,
    String,
    Other,
}

/// The outermost layer of a native term.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Cell {
    /// Identifies anything but a plain variable, until the stacks move.
    pub word: u64,
    pub name: atom_t,
    pub arity: usize,
    pub kind: Kind,
}

extern "C" {
    #[link_name = "safe_unify_tag_bits"]
    pub static TAG_BITS: u32;
    fn safe_unify_argument(word: u64, index: usize, into: term_t, cell: *mut Cell);
    fn safe_unify_new_refs(count: usize) -> term_t;
    #[link_name = "safe_unify_offer"]
    fn offer(register_predicates: extern "C" fn() -> usize, bindings_version: c_int);
}

/// Defines `built_for/3` and `register_predicates/0`, without any call through the bindings.
///
/// # Safety
/// The thread has an engine.
pub unsafe fn safe_unify_offer(register_predicates: extern "C" fn() -> usize) {
    offer(register_predicates, fli::PLVERSION as c_int);
}

/// Puts argument `index`, from 1, of a compound in `into`, and describes it.
///
/// # Safety
/// `word` is a compound with that argument, and the stacks have not moved since it was read.
pub unsafe fn argument(word: u64, index: usize, into: term_t) -> Cell {
    let mut cell = Cell::default();
    safe_unify_argument(word, index, into, &mut cell);
    cell
}

/// The first of `count` consecutive fresh term references.
///
/// # Safety
/// The thread has an engine.
pub unsafe fn new_refs(count: usize) -> PrologResult<term_t> {
    match safe_unify_new_refs(count) {
        0 => Err(PrologError::Exception),
        first => Ok(first),
    }
}

/// Interprets a truth value of the C interface, an `int` in version 9 and a `bool` in 10.
///
/// # Safety
/// The thread has an engine.
pub unsafe fn check(status: impl Into<i64>) -> PrologResult<()> {
    if status.into() != 0 {
        Ok(())
    } else if fli::pl_default_exception() != 0 {
        Err(PrologError::Exception)
    } else {
        Err(PrologError::Failure)
    }
}

/// Runs `body` in a foreign frame, which `end` closes or discards, also on a panic.
///
/// # Safety
/// The thread has an engine, and no reference made in `body` is used afterwards.
pub unsafe fn in_frame<R>(
    end: unsafe extern "C" fn(fli::PL_fid_t),
    body: impl FnOnce() -> PrologResult<R>,
) -> PrologResult<R> {
    struct Frame(fli::PL_fid_t, unsafe extern "C" fn(fli::PL_fid_t));
    impl Drop for Frame {
        fn drop(&mut self) {
            // SAFETY: frames opened after this one have ended.
            unsafe { self.1(self.0) }
        }
    }
    let id = fli::PL_open_foreign_frame();
    if id == 0 {
        return Err(PrologError::Exception);
    }
    let _frame = Frame(id, end);
    body()
}
