//! The questions that the Prolog side asks, and the answers, as terms.

use super::check::{fewest_violations, Condition};
use super::infer::Inference;
use super::meter::Meter;
use super::mma::{self, Action, Algorithm, Run};
use super::moding::{Mode, Modings, Pattern};
use super::nsto::{nsto, wnsto};
use super::program::{list_items, Program};
use super::proof::{prove, verify, Premises};
use super::Equation;
use crate::error::{Error, Result};
use crate::term::{Arena, Term};

/// Answers a request, or gives `None` for "no".
///
/// | Request | Answer |
/// | --- | --- |
/// | `nsto(S, T)`, `wnsto(S, T)`, `verify(Clauses, Query, Proof)` | `true` |
/// | `run(Vars, Algorithm, S, T, Choices)` | `run(Vars, Steps, Result)` |
/// | `next_run(Algorithm, S, T, Choices)` | the choices of the next run |
/// | `predicates(Clauses)` | a list of `Name/Arity` |
/// | `violations(Vars, Question)` | `Vars-Violations` |
/// | `prove(Clauses, Query)` | a proof |
///
/// `Vars` is handed back so that the caller can tie the variables of the answer to its own.
pub fn answer(arena: &mut Arena, request: Term, meter: &Meter) -> Result<Option<Term>> {
    let unknown = Error::Domain("paper_request", request);
    let (name, args) = arena.view(request).ok_or(unknown)?;
    let holds = match (name, args) {
        ("nsto", &[left, right]) => nsto(arena, (left, right), meter)?,
        ("wnsto", &[left, right]) => wnsto(arena, (left, right), meter)?,
        ("verify", &[clauses, query, proof]) => {
            match Program::of_execution(arena, clauses, query, meter)? {
                Some(program) => verify(arena, &program, proof, meter)?,
                None => false,
            }
        }
        ("prove", &[clauses, query]) => {
            let program = Program::of_execution(arena, clauses, query, meter)?;
            return program.map_or(Ok(None), |program| prove(arena, &program, meter));
        }
        ("run", &[variables, algorithm, left, right, choices]) => {
            let (algorithm, choices) = read_run(arena, algorithm, choices)?;
            let run = mma::run(algorithm, arena, (left, right), &choices, meter)?;
            let [steps, result] = write_run(arena, algorithm, &run, meter)?;
            return Ok(Some(arena.make("run", &[variables, steps, result])));
        }
        ("next_run", &[algorithm, left, right, choices]) => {
            let (algorithm, choices) = read_run(arena, algorithm, choices)?;
            let next = mma::next_choices(algorithm, arena, (left, right), &choices, meter)?;
            return Ok(next.map(|next| list(arena, next, |arena, n| arena.int(n as i64))));
        }
        ("predicates", &[clauses]) => {
            let predicates = Program::of_clauses(arena, clauses, meter)?.predicates;
            return Ok(Some(list(arena, predicates, |arena, (name, arity)| {
                let parts = [arena.leaf(name), arena.int(arity as i64)];
                arena.make("/", &parts)
            })));
        }
        ("violations", &[variables, question]) => {
            let (conditions, program, patterns) = read_question(arena, question, meter)?;
            let found = fewest_violations(conditions, &program, &patterns, meter)?;
            let found = list(arena, found, |arena, fault| {
                let parts = [
                    fault.clause,
                    arena.var(fault.variable),
                    arena.make(fault.rule, &[]),
                ];
                arena.make("violation", &parts)
            });
            return Ok(Some(arena.make("-", &[variables, found])));
        }
        _ => return Err(unknown),
    };
    Ok(holds.then(|| arena.make("true", &[])))
}

fn list<T>(
    arena: &mut Arena,
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut Arena, T) -> Term,
) -> Term {
    let items: Vec<Term> = items.into_iter().map(|item| write(arena, item)).collect();
    arena.list(&items)
}

fn read_run(arena: &Arena, algorithm: Term, choices: Term) -> Result<(Algorithm, Vec<usize>)> {
    let algorithm = match arena.view(algorithm) {
        Some(("mma", [])) => Algorithm::Mma,
        Some(("mma_minus", [])) => Algorithm::MmaMinus,
        _ => return Err(Error::Domain("mma_algorithm", algorithm)),
    };
    let index = |item| {
        let index = arena.as_int(item).and_then(|n| usize::try_from(n).ok());
        index.ok_or(Error::Type("nonneg", item))
    };
    let choices = list_items(arena, choices)?.into_iter().map(index);
    Ok((algorithm, choices.collect::<Result<_>>()?))
}

fn write_equation(arena: &mut Arena, (left, right): Equation) -> Term {
    arena.make("=", &[left, right])
}

fn write_run(
    arena: &mut Arena,
    algorithm: Algorithm,
    run: &Run,
    meter: &Meter,
) -> Result<[Term; 2]> {
    let (mut steps, mut last_action) = (Vec::new(), "");
    for &(action, equation) in &run.steps {
        meter.tick()?;
        last_action = match action {
            Action::Decompose => "decompose",
            Action::Clash => "clash",
            Action::Delete => "delete",
            Action::Swap => "swap",
            Action::Eliminate => "eliminate",
            Action::Rename => "rename",
            Action::Merge(_) => "merge",
            Action::OccurCheck => "occur_check",
        };
        let kept = match action {
            Action::Merge(kept) => Some((equation.0, kept)),
            _ => None,
        };
        let selected = kept.into_iter().chain([equation]);
        let selected: Vec<Term> = selected.map(|e| write_equation(arena, e)).collect();
        steps.push(arena.make(last_action, &selected));
    }
    let (name, detail) = match (&run.solved, algorithm) {
        (None, _) => ("failure", arena.make(last_action, &[])),
        (Some(equations), algorithm) => {
            let name = if algorithm == Algorithm::Mma {
                "solved"
            } else {
                "semi_solved"
            };
            (name, list(arena, equations.iter().copied(), write_equation))
        }
    };
    Ok([arena.list(&steps), arena.make(name, &[detail])])
}

/// Reads `question(Modings, Condition, program(Clauses))` or the same with `query(Query)`.
fn read_question(
    arena: &mut Arena,
    question: Term,
    meter: &Meter,
) -> Result<(&'static [Condition], Program, Modings<Pattern>)> {
    let unknown = Error::Domain("moding_question", question);
    let Some(("question", &[modings, condition, subject])) = arena.view(question) else {
        return Err(unknown);
    };
    let premises = match arena.view(condition).ok_or(unknown)?.0 {
        "tidy" => Premises::new(&[Condition::Tidy], &[], Mode::TWO),
        "nicely_moded" => Premises::new(&[Condition::NicelyModed], &[], Mode::TWO),
        "well_moded" => Premises::new(&[Condition::WellModed], Mode::TWO, &[]),
        "well_3_moded" => Premises::new(&[Condition::WellModed], Mode::THREE, &[]),
        "weakly_linear" => Premises::new(&[Condition::WeaklyLinear], Mode::THREE, &[]),
        "weakly_tidy" => Premises::new(&[Condition::WeaklyTidy], Mode::THREE, Mode::TWO),
        _ => return Err(unknown),
    };
    let modings = list_items(arena, modings)?;
    let program = match (arena.view(subject), &modings[..]) {
        (Some(("program", &[clauses])), _) => Program::of_clauses(arena, clauses, meter)?,
        (Some(("query", &[query])), &[moding]) => Program::of_query(arena, query, moding, meter)?,
        _ => return Err(unknown),
    };
    let patterns = premises.read(arena, &program, &modings)?;
    Ok((premises.conditions, program, patterns))
}

/// The answers to a question: each gives a mode to each variable of its modings.
pub struct Solutions {
    program: Program,
    inference: Inference,
}

impl Solutions {
    /// Reads the question.
    pub fn new(arena: &mut Arena, question: Term, meter: &Meter) -> Result<Self> {
        let (conditions, program, patterns) = read_question(arena, question, meter)?;
        let inference = Inference::new(conditions, &program, &patterns, meter)?;
        Ok(Self { program, inference })
    }

    /// The next answer, in order of the variables' first occurrences.
    pub fn next(&mut self, meter: &Meter) -> Result<Option<Vec<Mode>>> {
        let found = self.inference.advance(&self.program, meter)?;
        Ok(found.then(|| self.inference.answer()))
    }
}
