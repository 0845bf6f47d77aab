//! What the analysis of a clause yields: the code to run, and the reasons for it.

use super::program::Key;
use crate::domain::Proof;
use crate::term::{Symbol, Term};

/// The module of the predicates that generated code calls.
pub const RUNTIME: &str = "safe_unify_support";

/// A clause body, with calls that are not yet tied to generated predicates.
/// Goals are qualified relative to the module of the clause.
#[derive(Clone, Debug)]
pub enum Code {
    /// A goal as written.
    Source(Term),
    /// An argument that is no goal.
    Data(Term),
    /// A generated goal that serves with the flag on or off.
    Generated(Term),
    /// Goals in sequence.
    Sequence(Vec<Code>),
    /// A control construct or a meta-predicate.
    Around(Symbol, Vec<Code>),
    /// A goal that needs other code when the flag is off.
    Instead {
        /// The code for that case.
        unflagged: Box<Code>,
        /// The goal as written.
        source: Term,
    },
    /// A meta-call whose goal is known.
    Unfolded {
        /// The goals that it runs.
        body: Box<Code>,
        /// The meta-call as written.
        source: Term,
    },
    /// A goal `Left = Right` with a proof, whose check could be dear. One side is linear, and
    /// shares nothing with the other or with the outside.
    Binding(Term),
    /// A goal as written that the analysis found no way to reach.
    Unreached(Term),
    /// A call of a variant.
    Call {
        /// The variant called.
        variant: usize,
        /// Its arguments.
        args: Vec<Term>,
        /// The call by the predicate's own name.
        source: Term,
    },
}

impl Code {
    /// Visits this code and all code inside it.
    pub fn for_each(&self, visit: &mut impl FnMut(&Code)) {
        visit(self);
        match self {
            Code::Sequence(parts) | Code::Around(_, parts) => {
                parts.iter().for_each(|part| part.for_each(visit))
            }
            Code::Instead {
                unflagged: inner, ..
            }
            | Code::Unfolded { body: inner, .. } => inner.for_each(visit),
            _ => {}
        }
    }
}

/// What running some code may involve. Each holds for a caller if it holds for a callee.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effects {
    /// It runs unknown code, may wake some, or keeps a check that only the flag can make.
    pub needs_flag: bool,
    /// With the flag off, it may switch it on.
    pub switches: bool,
    /// It runs hooks whose bindings stay.
    pub hooks: bool,
    /// Some unification has no proof.
    pub checks: bool,
    /// It recurses.
    pub loops: bool,
    /// Roughly how many checks of the flag it saves when that is off. This steers speed only.
    pub gain: u32,
    /// In the same units, what its own checks and switches cost beyond the flag's.
    pub loss: u32,
}

impl Effects {
    /// Adds the effects of other code.
    pub fn add(&mut self, other: Effects) {
        self.needs_flag |= other.needs_flag;
        self.switches |= other.switches;
        self.hooks |= other.hooks;
        self.checks |= other.checks;
        self.loops |= other.loops;
        self.gain = self.gain.saturating_add(other.gain);
        self.loss = self.loss.saturating_add(other.loss);
    }
}

/// The analysis of one clause for one call pattern.
#[derive(Clone, Debug)]
pub struct ClausePlan {
    /// The head for the flag off, in which a repeated variable that keeps its check is renamed.
    pub head: Term,
    /// The unifications that open the body as written. The compiler may index on them.
    pub opening: Vec<Term>,
    /// With the flag off, the checks of the head and the opening.
    pub checks: Vec<Code>,
    /// The arguments that are unbound at the call and occur nowhere else, and that the head or
    /// the opening may bind to a large term.
    pub outputs: Vec<usize>,
    /// The rest of the body.
    pub rest: Code,
    /// Those of the clause itself, without its callees.
    pub effects: Effects,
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
    /// The same, and unknown code can reach some of those variables.
    Exposed,
    /// No finite solution exists.
    AlwaysCyclic(Vec<Term>),
    /// The goal runs with the flag on. If `open`, it exposes variables.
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
