//! The conditions as Boolean constraints on modes, in size linear in the program.
//!
//! That goals form no cycle is left out: `infer` forbids each cycle when a solution shows it.

use super::check::Condition;
use super::moding::Modings;
use super::program::{head_and_body, Occurrence};
use super::sat::{Formula, Lit};

/// The mode of a position. It is neutral if neither literal holds.
#[derive(Clone, Copy)]
pub struct ModeLiterals {
    /// It is an input.
    pub input: Lit,
    /// It is an output.
    pub output: Lit,
}

/// Longer lists of literals are named by a new variable, which keeps the formula linear.
const SHORT: usize = 4;

/// Shortens a list of which one is required to hold.
fn shorten_needed(formula: &mut Formula, any: &mut Vec<Lit>) {
    if any.len() > SHORT {
        let name = formula.fresh();
        formula.add(any.drain(..).chain([!name]));
        any.push(name);
    }
}

/// Forbids `literal` together with any of `others`, unless one of `excuses` holds.
fn exclude(formula: &mut Formula, literal: Lit, others: &mut Vec<Lit>, excuses: &[Lit]) {
    if others.len() > SHORT {
        let name = formula.fresh();
        others
            .drain(..)
            .for_each(|other| formula.add([!other, name]));
        others.push(name);
    }
    for &other in others.iter() {
        formula.add(excuses.iter().copied().chain([!literal, !other]));
    }
}

fn at_most_one(formula: &mut Formula, literals: impl Iterator<Item = Lit>, excuses: &[Lit]) {
    let mut earlier = Vec::new();
    for literal in literals {
        exclude(formula, literal, &mut earlier, excuses);
        earlier.push(literal);
    }
}

/// Requires the occurrences of one variable in one clause to meet a condition.
pub fn encode(
    formula: &mut Formula,
    condition: Condition,
    occurrences: &[Occurrence],
    modes: &Modings<Vec<ModeLiterals>>,
) {
    let (head, body) = head_and_body(occurrences);
    let goals = body.chunk_by(|a, b| a.atom == b.atom);
    let groundness = |o: &Occurrence| modes.groundness[o.position];
    let linearity = |o: &Occurrence| modes.linearity[o.position];
    let head_inputs = head.iter().map(|o| linearity(o).input);
    let body_outputs = body.iter().map(|o| linearity(o).output);
    let ground_inputs = head.iter().map(|o| groundness(o).input);
    match condition {
        // Together, the three rules of linearity allow one head input or one body output.
        Condition::Tidy => at_most_one(formula, head_inputs.chain(body_outputs), &[]),
        Condition::WeaklyTidy => {
            let mut grounded = ground_inputs.collect();
            shorten_needed(formula, &mut grounded);
            at_most_one(formula, head_inputs.chain(body_outputs), &grounded);
        }
        Condition::NicelyModed => {
            at_most_one(formula, body_outputs, &[]);
            let mut inputs: Vec<Lit> = head_inputs.collect();
            for goal in goals {
                inputs.extend(goal.iter().map(|o| linearity(o).input));
                for occurrence in goal {
                    exclude(formula, linearity(occurrence).output, &mut inputs, &[]);
                }
            }
        }
        Condition::WellModed => {
            let mut definitions: Vec<Lit> = ground_inputs.collect();
            let mut require = |literal: Lit, definitions: &mut Vec<Lit>| {
                shorten_needed(formula, definitions);
                formula.add(definitions.iter().copied().chain([!literal]));
            };
            for goal in goals {
                goal.iter()
                    .for_each(|o| require(groundness(o).input, &mut definitions));
                definitions.extend(goal.iter().map(|o| groundness(o).output));
            }
            head.iter()
                .for_each(|o| require(groundness(o).output, &mut definitions));
        }
        Condition::WeaklyLinear if head.len() > 1 => formula.add(ground_inputs),
        Condition::WeaklyLinear => {}
    }
}
