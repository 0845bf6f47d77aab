//! The two-way map between Prolog's constants and the symbols of an arena.

use std::{ffi::c_char, ptr, slice, sync::Arc};

use rustc_hash::FxHashMap;
use swipl::fli::{self, atom_t, term_t};
use swipl::prelude::{PrologError, PrologResult};

use super::ffi::{check, Kind};
use crate::term::{Arena, Constant, Symbol};

/// A constant that the core cannot look into.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Opaque {
    /// A blob, a reserved symbol, or an atom that is not valid Unicode.
    Handle(atom_t),
    /// An external record. Equal numbers and equal strings have equal records.
    Record(Arc<[u8]>),
    /// A rational such as `1r3`, of which version 10 would record only the denominator.
    Rational(Arc<str>),
}

/// Holds one registration of each atom in `symbols`.
#[derive(Default)]
pub struct Constants {
    symbols: FxHashMap<atom_t, Symbol>,
    handles: FxHashMap<Symbol, atom_t>,
    opaque: Vec<Opaque>,
    opaque_keys: FxHashMap<Opaque, u32>,
}

impl Drop for Constants {
    fn drop(&mut self) {
        for &atom in self.symbols.keys() {
            // SAFETY: releases our own registration, which needs no engine.
            unsafe { fli::PL_unregister_atom(atom) }
        }
    }
}

/// The text of a constant of the given kind, unless it is none or holds a lone surrogate.
unsafe fn text(term: term_t, kind: u32) -> Option<Box<str>> {
    let (mut mark, mut length, mut start) = (0, 0, ptr::null_mut());
    // Unreleased buffers pile up until the foreign call ends, and the host aborts at a million.
    fli::PL_mark_string_buffers(&mut mark);
    let found = fli::PL_get_wchars(term, &mut length, &mut start, kind | fli::BUF_STACK) != 0;
    let text = found.then(|| slice::from_raw_parts(start, length));
    let text = text.and_then(|codes| codes.iter().map(|&c| char::from_u32(c as u32)).collect());
    fli::PL_release_string_buffers_from_mark(mark);
    text.map(String::into_boxed_str)
}

unsafe fn record(term: term_t) -> PrologResult<Opaque> {
    let mut length = 0;
    let start = fli::PL_record_external(term, &mut length);
    if start.is_null() {
        return Err(PrologError::Exception);
    }
    let bytes = slice::from_raw_parts(start.cast::<u8>(), length).into();
    fli::PL_erase_external(start);
    Ok(Opaque::Record(bytes))
}

// Safety, for all methods: the thread has an engine and the references are its own.
// Those that make symbols allocate nothing on the stacks, so the stacks do not move.
impl Constants {
    fn hide(&mut self, value: Opaque) -> Constant {
        let key = self.opaque_keys.entry(value).or_insert_with_key(|value| {
            self.opaque.push(value.clone());
            self.opaque.len() as u32 - 1
        });
        Constant::Opaque(*key)
    }

    /// The symbol for an atom or blob. Overwrites `scratch`.
    #[inline]
    pub unsafe fn atom(&mut self, arena: &mut Arena, atom: atom_t, scratch: term_t) -> Symbol {
        match self.symbols.get(&atom) {
            Some(&symbol) => symbol,
            None => self.new_atom(arena, atom, scratch),
        }
    }

    unsafe fn new_atom(&mut self, arena: &mut Arena, atom: atom_t, scratch: term_t) -> Symbol {
        fli::PL_put_atom(scratch, atom);
        let constant = match fli::PL_term_type(scratch) as u32 {
            fli::PL_NIL => Some(Constant::Nil),
            fli::PL_ATOM => text(scratch, fli::CVT_ATOM).map(Constant::Atom),
            _ => None,
        };
        let mut symbol = arena.intern(constant.unwrap_or_else(|| self.hide(Opaque::Handle(atom))));
        if self.handles.contains_key(&symbol) {
            // A text blob may spell the same as an atom, yet the two do not unify.
            symbol = arena.intern(self.hide(Opaque::Handle(atom)));
        }
        fli::PL_register_atom(atom);
        self.symbols.insert(atom, symbol);
        self.handles.insert(symbol, atom);
        symbol
    }

    /// The symbol for a string, or for a number that is no 64-bit integer.
    pub unsafe fn other(
        &mut self,
        arena: &mut Arena,
        term: term_t,
        kind: Kind,
    ) -> PrologResult<Symbol> {
        let constant = match kind {
            Kind::String => text(term, fli::CVT_STRING).map(Constant::Text),
            Kind::Rational => {
                let text = text(term, fli::CVT_RATIONAL).expect("a rational has a text");
                // The flag `rational_syntax` decides which of the two is written.
                Some(self.hide(Opaque::Rational(text.replace('/', "r").into())))
            }
            _ => None,
        };
        Ok(arena.intern(match constant {
            Some(constant) => constant,
            None => self.hide(record(term)?),
        }))
    }

    /// Puts the constant that a symbol stands for in `out`.
    pub unsafe fn put(&mut self, arena: &Arena, symbol: Symbol, out: term_t) -> PrologResult<()> {
        if let Some(&atom) = self.handles.get(&symbol) {
            return check(fli::PL_put_atom(out, atom));
        }
        let put_text = |kind: u32, text: &str| {
            let flags = (kind | fli::REP_UTF8) as i32;
            check(fli::PL_put_chars(
                out,
                flags,
                text.len(),
                text.as_ptr().cast(),
            ))
        };
        match arena.constant(symbol) {
            Constant::Atom(name) => {
                let atom = fli::PL_new_atom_mbchars(
                    fli::REP_UTF8 as i32,
                    name.len(),
                    name.as_ptr().cast(),
                );
                check(atom != 0)?;
                self.symbols.insert(atom, symbol);
                self.handles.insert(symbol, atom);
                check(fli::PL_put_atom(out, atom))
            }
            Constant::Nil => check(fli::PL_put_nil(out)),
            Constant::Int(value) => check(fli::PL_put_int64(out, *value)),
            Constant::Text(text) => put_text(fli::PL_STRING, text),
            Constant::Opaque(key) => match &self.opaque[*key as usize] {
                Opaque::Handle(atom) => check(fli::PL_put_atom(out, *atom)),
                Opaque::Rational(text) => check(fli::PL_put_term_from_chars(
                    out,
                    (fli::REP_UTF8 | fli::CVT_EXCEPTION) as i32,
                    text.len(),
                    text.as_ptr().cast(),
                )),
                Opaque::Record(bytes) => check(fli::PL_recorded_external(
                    bytes.as_ptr().cast::<c_char>(),
                    out,
                )),
            },
        }
    }
}
