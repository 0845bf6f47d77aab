//! What the analysis of a clause yields: the code to run, and the reasons for it.

use super::program::Key;
use crate::domain::Proof;
use crate::term::{Symbol, Term};

/// The module of the predicates that generated code calls.
pub const RUNTIME: &str = "safe_unify_runtime";

/// A clause body, with calls that are not yet tied to generated predicates.
/// Goals are qualified relative to the module of the clause.
#[derive(Clone, Debug)]
pub enum Code {
    /// A goal as written.
    Source(Term),
    /// An argument that is no goal.
    Data(Term),
    /// A generated goal.
    Generated(Term),
    /// Goals in sequence.
    Sequence(Vec<Code>),
    /// A control construct or a meta-predicate.
    Around(Symbol, Vec<Code>),
    /// Code that relies on proofs, and the goal to run in its place after a fall-back.
    Instead {
        /// The code that relies on proofs.
        proved: Box<Code>,
        /// The goal as written.
        source: Term,
    },
    /// A call of a variant.
    Call {
        /// The variant called.
        variant: usize,
        /// Its arguments.
        args: Vec<Term>,
        /// The call by the predicate's own name.
        source: Term,
    },
    /// A goal of the runtime that may fall back. It takes the call's state first.
    Watched(Risk, &'static str, Vec<Term>),
    /// A goal that posts finite-domain constraints.
    Constraint(Term),
    /// The recovery of a `catch/3`, with the variables that the ball binds. It follows its goal.
    Recovery(Term, Box<Code>),
}

impl Code {
    /// Visits this code and all code inside it.
    pub fn for_each(&self, visit: &mut impl FnMut(&Code)) {
        visit(self);
        match self {
            Code::Sequence(parts) | Code::Around(_, parts) => {
                parts.iter().for_each(|part| part.for_each(visit))
            }
            Code::Instead { proved: inner, .. } | Code::Recovery(_, inner) => inner.for_each(visit),
            _ => {}
        }
    }
}

/// Why a goal may fall back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Risk {
    /// A dynamic predicate may have gained a rule, which is rare.
    NewRule,
    /// It runs or handles something that the analysis cannot see.
    Unseen,
}

/// The analysis of one clause for one call pattern.
#[derive(Clone, Debug)]
pub struct ClausePlan {
    /// The head, in which a repeated variable that keeps its check may have been renamed.
    pub head: Term,
    /// The unifications that open the body as written. The compiler may index on them.
    pub opening: Vec<Term>,
    /// The checks of the head and the opening, then the rest of the body.
    pub rest: Code,
    /// A check of the head stays that only the flag can make at the right moment.
    pub needs_flag: bool,
    /// Some unification has no proof.
    pub keeps_check: bool,
    /// Some unification has a proof.
    pub skips_check: bool,
    /// One more than the highest variable number used.
    pub variable_end: u32,
    /// What happened at each site, in order of execution. Recorded for reports only.
    pub events: Vec<Event>,
}

/// A site of a clause, as the analysis met it.
#[derive(Clone, Debug)]
pub struct Event {
    /// Argument positions from the clause term down to the site.
    pub path: Vec<u32>,
    /// What the analysis found.
    pub finding: Finding,
}

/// What the analysis found at a site.
#[derive(Clone, Debug)]
pub enum Finding {
    /// No check is needed.
    Safe(Proof),
    /// The check stays for the variables of these terms.
    MayShare(Vec<Term>),
    /// No finite solution exists.
    AlwaysCyclic(Vec<Term>),
    /// The goal runs with the flag on. If `open`, the call may fall back after it.
    Unknown {
        /// The predicate, if the goal names one.
        key: Option<Key>,
        /// Whether its arguments may hold variables.
        open: bool,
    },
    /// As an open unknown goal, because the named budget ran out.
    Budget(&'static str),
    /// A call of a variant.
    Call(usize),
}
