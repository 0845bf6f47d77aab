//! A SAT solver that can be interrupted, and can forget clauses that were needed for a while.

use batsat::{lbool, Callbacks, ClauseKind, Solver, SolverInterface, SolverOpts, Var};

pub use batsat::Lit;

use super::meter::Meter;
use crate::error::Result;

/// Stops the solver after a few conflicts, so that the meter gets its turn.
#[derive(Default)]
struct Pause {
    conflicts: usize,
    learnt_literals: usize,
}

impl Callbacks for Pause {
    fn on_new_clause(&mut self, clause: &[Lit], kind: ClauseKind) {
        if kind == ClauseKind::Learnt {
            self.conflicts += 1;
            self.learnt_literals += clause.len();
        }
    }

    fn stop(&self) -> bool {
        self.conflicts >= 1000
    }
}

/// A formula in conjunctive normal form, and a solver for it.
pub struct Formula {
    solver: Solver<Pause>,
    /// The lasting clauses, one after the other, and where each ends.
    literals: Vec<Lit>,
    ends: Vec<usize>,
    passing_clauses: usize,
    buffer: Vec<Lit>,
}

fn new_solver() -> Solver<Pause> {
    let options = SolverOpts {
        // Each pause resets the limit to this.
        min_learnts_lim: 10_000,
        ..SolverOpts::default()
    };
    Solver::new(options, Pause::default())
}

impl Formula {
    const MAX_PASSING_CLAUSES: usize = 512;
    /// Makes a budget last about as long here as in the search for a run.
    const STEPS_PER_LEARNT_LITERAL: usize = 16;

    /// The empty conjunction.
    pub fn new() -> Self {
        let mut formula = Self {
            solver: new_solver(),
            literals: Vec::new(),
            ends: Vec::new(),
            passing_clauses: 0,
            buffer: Vec::new(),
        };
        let truth = formula.fresh();
        formula.solver.add_clause_reuse(&mut vec![truth]);
        formula
    }

    /// The literal with a fixed value.
    pub fn constant(value: bool) -> Lit {
        Lit::new(Var::unsafe_from_idx(0), value)
    }

    /// A new variable.
    pub fn fresh(&mut self) -> Lit {
        Lit::new(self.solver.new_var_default(), true)
    }

    /// Requires one of the literals to hold.
    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.buffer.clear();
        self.buffer.extend(clause);
        if !self.buffer.contains(&Self::constant(true)) {
            self.literals.extend(&self.buffer);
            self.ends.push(self.literals.len());
            self.solver.add_clause_reuse(&mut self.buffer);
        }
    }

    /// Adds a clause that holds until a later call of this function, and perhaps longer.
    /// Kept for ever, the clauses that exclude earlier solutions would slow each new one down.
    pub fn add_passing(&mut self, mut clause: Vec<Lit>) {
        self.passing_clauses += 1;
        if self.passing_clauses > Self::MAX_PASSING_CLAUSES {
            self.passing_clauses = 0;
            let variables = self.solver.num_vars();
            self.solver = new_solver();
            self.solver.var_of_int(variables - 1);
            self.solver
                .add_clause_reuse(&mut vec![Self::constant(true)]);
            let mut start = 0;
            for &end in &self.ends {
                self.solver
                    .add_clause_reuse(&mut self.literals[start..end].to_vec());
                start = end;
            }
        }
        self.solver.add_clause_reuse(&mut clause);
    }

    /// Whether there is a model in which the assumptions hold.
    pub fn solve(&mut self, assumptions: &[Lit], meter: &Meter) -> Result<bool> {
        loop {
            let answer = self.solver.solve_limited(assumptions);
            let learnt = std::mem::take(self.solver.cb_mut()).learnt_literals;
            meter.spend(learnt * Self::STEPS_PER_LEARNT_LITERAL)?;
            if answer != lbool::UNDEF {
                return Ok(answer == lbool::TRUE);
            }
        }
    }

    /// The value of a literal in the last model.
    pub fn holds(&self, literal: Lit) -> bool {
        self.solver.value_lit(literal) == lbool::TRUE
    }
}
