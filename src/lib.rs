//! The Rust core of the `safe_unify` pack: proofs that an occur-check is needless.
#![warn(missing_docs)]
#![deny(unsafe_code)]

pub mod accounts;
pub mod analysis;
pub mod boundary;
pub mod domain;
pub mod error;
pub mod paper;
pub mod plan;
pub mod shape;
pub mod term;
