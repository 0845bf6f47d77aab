//! The abstract interpreter: which checks of a program are needless, for each call pattern.
//!
//! It follows Prolog's own order from an entry, and analyses a predicate once for each call
//! pattern that it meets, a [`solver::Variant`]. Analysing a clause also yields its [`code::Code`],
//! so a check is dropped by the very step that proves it needless.
//!
//! A proof holds whatever unknown code does with the variables that it can reach. But that code,
//! and any goal that may wake some, must run with the flag on; each clause notes if it has such.

pub(crate) mod arguments;
mod calls;
mod clause;
mod closures;
pub mod code;
mod control;
mod equations;
mod head;
mod meta;
pub mod opening;
mod outdated;
mod outside;
pub mod program;
pub mod solver;
mod special;
pub mod summaries;
mod summarised;
mod updates;
mod writing;

pub use clause::variables;
