//! The abstract interpreter: which checks of a program are needless, for each call pattern.
//!
//! It follows Prolog's own order from an entry, and analyses a predicate once for each call
//! pattern that it meets, a [`solver::Variant`]. Analysing a clause also yields its [`code::Code`],
//! so a check is dropped by the very step that proves it needless.
//!
//! All proofs assume that the clause's variables carry no attribute other than a finite-domain
//! constraint, and that no other code can reach them. Goals that could break this are tested at
//! run time. If the test fails the call *falls back*: it finishes with the flag on.

mod arguments;
mod calls;
mod clause;
mod closures;
pub mod code;
mod control;
mod head;
mod meta;
pub mod opening;
mod primitives;
pub mod program;
pub mod solver;
pub mod summaries;

pub use clause::variables;
