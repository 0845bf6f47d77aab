//! The modings under which a program meets some conditions, one at a time.

use std::collections::BTreeMap;

use super::check::{flow_cycles, Condition};
use super::encode::{encode, ModeLiterals};
use super::meter::Meter;
use super::moding::{Mode, Moding, Modings, Pattern, Slot};
use super::program::Program;
use super::sat::{Formula, Lit};
use crate::error::Result;

/// The solutions that agree with `assumptions`, of which only `known` has been given out.
struct Region {
    assumptions: Vec<Lit>,
    known: Vec<Lit>,
}

/// A search for modings.
pub struct Inference {
    conditions: Vec<Condition>,
    formula: Formula,
    modes: Modings<Vec<ModeLiterals>>,
    asked: BTreeMap<u32, ModeLiterals>,
    /// `None` before the first solution. The regions are disjoint, and cover what is left.
    regions: Option<Vec<Region>>,
}

fn fresh_mode(formula: &mut Formula, allowed: &[Mode]) -> ModeLiterals {
    let input = formula.fresh();
    let output = if allowed == Mode::TWO {
        !input
    } else if allowed == Mode::NO_OUTPUT {
        Formula::constant(false)
    } else {
        let output = formula.fresh();
        formula.add([!input, !output]);
        output
    };
    ModeLiterals { input, output }
}

impl Inference {
    /// States the problem.
    pub fn new(
        conditions: &[Condition],
        program: &Program,
        patterns: &Modings<Pattern>,
        meter: &Meter,
    ) -> Result<Self> {
        let (mut formula, mut asked) = (Formula::new(), BTreeMap::new());
        let modes = patterns.map(|Pattern { slots, allowed }| {
            let literals = |slot: &Slot| match *slot {
                Slot::Given(mode) => ModeLiterals {
                    input: Formula::constant(mode == Mode::Input),
                    output: Formula::constant(mode == Mode::Output),
                },
                Slot::Free => fresh_mode(&mut formula, allowed),
                Slot::Asked(number) => {
                    let fresh = || fresh_mode(&mut formula, allowed);
                    let mode = *asked.entry(number).or_insert_with(fresh);
                    // The variable may have come from a 3-moding.
                    if *allowed == Mode::TWO && mode.output != !mode.input {
                        formula.add([mode.input, mode.output]);
                    }
                    mode
                }
            };
            slots.iter().map(literals).collect()
        });
        for occurrences in program.clauses.iter().flat_map(|clause| clause.variables()) {
            meter.tick()?;
            for &condition in conditions {
                encode(&mut formula, condition, occurrences, &modes);
            }
        }
        Ok(Self {
            conditions: conditions.to_vec(),
            formula,
            modes,
            asked,
            regions: None,
        })
    }

    fn mode(&self, literals: &ModeLiterals) -> Mode {
        match [literals.input, literals.output].map(|literal| self.formula.holds(literal)) {
            [true, _] => Mode::Input,
            [_, true] => Mode::Output,
            _ => Mode::Neutral,
        }
    }

    /// The modings of the last solution.
    pub fn modings(&self) -> Modings<Moding> {
        self.modes
            .map(|layer| layer.iter().map(|mode| self.mode(mode)).collect())
    }

    /// The modes that the last solution gives to the variables, in order of number.
    pub fn answer(&self) -> Vec<Mode> {
        self.asked.values().map(|mode| self.mode(mode)).collect()
    }

    /// Moves to a solution with a new answer, if there is one. Pass the same program each time.
    pub fn advance(&mut self, program: &Program, meter: &Meter) -> Result<bool> {
        let Some(mut regions) = self.regions.take() else {
            let found = self.solve(program, &[], meter)?;
            let all = found.then(|| Region {
                assumptions: Vec::new(),
                known: self.answer_literals(),
            });
            self.regions = Some(all.into_iter().collect());
            return Ok(found);
        };
        while let Some(mut old) = regions.pop() {
            self.formula
                .add_passing(old.known.iter().map(|&literal| !literal).collect());
            if self.solve(program, &old.assumptions, meter)? {
                // Split the region where the two solutions differ.
                let known = self.answer_literals();
                let mut pairs = known.iter().zip(&old.known);
                let (&split, _) = pairs
                    .find(|(a, b)| a != b)
                    .expect("the old one is excluded");
                let assumptions = [&old.assumptions[..], &[split]].concat();
                old.assumptions.push(!split);
                regions.extend([Region { assumptions, known }, old]);
                break;
            }
        }
        Ok(!self.regions.insert(regions).is_empty())
    }

    fn answer_literals(&self) -> Vec<Lit> {
        let literals = self
            .asked
            .values()
            .flat_map(|mode| [mode.input, mode.output]);
        literals
            .map(|l| if self.formula.holds(l) { l } else { !l })
            .collect()
    }

    /// Solves, and forbids the cycles between goals that the model has, until it has none.
    fn solve(&mut self, program: &Program, assumptions: &[Lit], meter: &Meter) -> Result<bool> {
        while self.formula.solve(assumptions, meter)? {
            let (modings, modes, mut acyclic) = (self.modings(), &self.modes, true);
            for clause in &program.clauses {
                meter.tick()?;
                for &condition in &self.conditions {
                    for cycle in flow_cycles(condition, clause, &modings) {
                        acyclic = false;
                        let mut escapes = Vec::new();
                        for flow in cycle {
                            escapes.push(!modes.linearity[flow.output.position].output);
                            escapes.push(!modes.linearity[flow.input.position].input);
                            if condition == Condition::WeaklyTidy {
                                let head = flow.head.iter();
                                escapes.extend(head.map(|o| modes.groundness[o.position].input));
                            }
                        }
                        self.formula.add(escapes);
                    }
                }
            }
            if acyclic {
                return Ok(true);
            }
            meter.spend(program.clauses.len() + program.positions)?;
        }
        Ok(false)
    }
}
