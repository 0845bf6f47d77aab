//! The only module that knows SWI-Prolog, and the only one with `unsafe` code.
//!
//! Predicates are defined with `predicates!`, which turns a panic into a Prolog exception.
#![allow(unsafe_code)]

mod bridge;
mod constants;
mod ffi;
mod gates;
mod paper;
mod planner;
mod read;
mod shapes;
mod write;

pub use bridge::Bridge;

/// The Prolog module that holds the foreign predicates, and exports all of them.
const MODULE: Option<&str> = Some("safe_unify_foreign");

/// One function for each file of predicates. Each returns whether it could register them.
const REGISTRARS: &[fn() -> bool] = &[
    bridge::register,  // core_copy/2
    paper::register,   // core_paper/3, core_modings/3
    planner::register, // core_plan/3, core_forget/1
    gates::register,   // core_choose/4 and its kin
];

extern "C" fn register_predicates() -> usize {
    std::panic::catch_unwind(|| REGISTRARS.iter().all(|register| register()))
        .unwrap_or(false)
        .into()
}

/// Called by SWI-Prolog on loading the library. It defines only `built_for/1` and
/// `register_predicates/0`, so that the loader can refuse a library built for another version.
#[no_mangle]
extern "C" fn install() {
    // SAFETY: the host calls this from a Prolog thread.
    unsafe { ffi::safe_unify_offer(register_predicates) }
}
