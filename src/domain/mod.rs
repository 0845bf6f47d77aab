//! The abstract domain: what is known about the terms that a clause's variables hold.
//!
//! A [`State`] is a heap of known structure. Where the structure ends there is a ground term or a
//! *leaf*, which stands for one unknown finite term. Of the leaves a state records which are
//! certainly unbound, which pairs may share a variable, which may hold a variable twice, which
//! become ground when others do, and which are exposed to unknown code.
//!
//! Every operation over-approximates: if a state describes some bindings before a step, the
//! result describes the bindings after it. `tests/domain` checks each one against real terms.

mod bits;
mod copying;
mod exposure;
mod pattern;
mod returning;
mod state;
mod types;
mod unify;

pub use pattern::Detail;
pub use state::{Cell, Leaves, Shape, State};
pub use types::{Type, Types};
pub use unify::{Proof, Unified};
