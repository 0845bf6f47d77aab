//! The definitions and results of W. Drabent, "A Note on Occur-Check" (ICLP 2021).
//!
//! Unification: [`mma`] lists runs; [`nsto`] decides whether all or some avoid the occur-check.
//! Programs: [`check`] states the conditions on modings, [`infer`] finds the modings that meet
//! them, and [`proof`] picks the result that applies. `check` depends on no search.

pub mod check;
mod classes;
mod encode;
mod goals;
pub mod infer;
pub mod meter;
pub mod mma;
pub mod moding;
pub mod nsto;
pub mod program;
pub mod proof;
mod rebuild;
pub mod requests;
mod run_search;
mod sat;

use crate::term::Term;

/// An equation between two terms.
pub type Equation = (Term, Term);
