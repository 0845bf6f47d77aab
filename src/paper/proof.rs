//! The paper's results on whole programs, and the choice among them.

use super::check::{fewest_violations, violations, Condition};
use super::infer::Inference;
use super::meter::Meter;
use super::moding::{write_moding, Mode, Modings, Pattern};
use super::program::{is_atom, Program};
use crate::error::{Error, Result};
use crate::term::{Arena, Term};

/// Conditions, with the modes that each moding may use. A moding that is not read has none.
pub struct Premises {
    /// What each clause, and the query, must meet.
    pub conditions: &'static [Condition],
    /// The modes of each moding.
    pub allowed: Modings<&'static [Mode]>,
}

impl Premises {
    /// Names the parts.
    pub const fn new(
        conditions: &'static [Condition],
        groundness: &'static [Mode],
        linearity: &'static [Mode],
    ) -> Self {
        Self {
            conditions,
            allowed: Modings {
                groundness,
                linearity,
            },
        }
    }

    /// Reads one term for each moding that the conditions need, `groundness` first.
    pub fn read(
        &self,
        arena: &Arena,
        program: &Program,
        terms: &[Term],
    ) -> Result<Modings<Pattern>> {
        let mut terms = terms.iter();
        let patterns = self.allowed.map(|&allowed| match allowed {
            [] => Ok(Pattern::default()),
            _ => Pattern::read(
                arena,
                program,
                *terms.next().ok_or(Error::Instantiation)?,
                allowed,
            ),
        });
        Ok(Modings {
            groundness: patterns.groundness?,
            linearity: patterns.linearity?,
        })
    }
}

struct Theorem {
    name: &'static str,
    strength: &'static str,
    selection_rules: &'static str,
    premises: Premises,
}

const WEAKLY_LINEAR: &[Condition] = &[Condition::WellModed, Condition::WeaklyLinear];
const WEAKLY_TIDY: &[Condition] = &[Condition::WellModed, Condition::WeaklyTidy];

/// The results, the strongest first.
const THEOREMS: [Theorem; 5] = [
    // Resolvents stay tidy, and a goal of a tidy query is NSTO with an input linear head.
    Theorem {
        name: "tidy",
        strength: "strong",
        selection_rules: "any",
        premises: Premises::new(&[Condition::Tidy], &[], Mode::TWO),
    },
    // With no outputs, the inputs of every goal are ground. Matched first, they make a weakly
    // linear head linear, or a weakly tidy clause tidy.
    Theorem {
        name: "well_3_moded",
        strength: "weak",
        selection_rules: "any",
        premises: Premises::new(WEAKLY_LINEAR, Mode::NO_OUTPUT, &[]),
    },
    Theorem {
        name: "weakly_tidy",
        strength: "weak",
        selection_rules: "any",
        premises: Premises::new(WEAKLY_TIDY, Mode::NO_OUTPUT, Mode::TWO),
    },
    // With outputs, that is still true of the leftmost goal.
    Theorem {
        name: "well_3_moded",
        strength: "weak",
        selection_rules: "prolog",
        premises: Premises::new(WEAKLY_LINEAR, Mode::THREE, &[]),
    },
    Theorem {
        name: "weakly_tidy",
        strength: "weak",
        selection_rules: "prolog",
        premises: Premises::new(WEAKLY_TIDY, Mode::THREE, Mode::TWO),
    },
];

/// The strongest result that applies, as `proof(Name(Modings...), Strength, SelectionRules)`.
pub fn prove(arena: &mut Arena, program: &Program, meter: &Meter) -> Result<Option<Term>> {
    for theorem in &THEOREMS {
        let Premises {
            conditions,
            allowed,
        } = &theorem.premises;
        let patterns = allowed.map(|&allowed| match allowed {
            [] => Pattern::default(),
            _ => Pattern::free(program, allowed),
        });
        let mut inference = Inference::new(conditions, program, &patterns, meter)?;
        if inference.advance(program, meter)? {
            let modings = inference.modings();
            let faults = violations(conditions, program, &modings, meter)?;
            assert!(
                faults.is_empty(),
                "the checker rejects a proof of the search"
            );
            let used = [modings.groundness, modings.linearity]
                .into_iter()
                .filter(|m| !m.is_empty());
            let used: Vec<Term> = used
                .map(|moding| write_moding(arena, program, &moding))
                .collect();
            let parts = [
                arena.make(theorem.name, &used),
                arena.make(theorem.strength, &[]),
                arena.make(theorem.selection_rules, &[]),
            ];
            return Ok(Some(arena.make("proof", &parts)));
        }
    }
    Ok(None)
}

/// Whether a term that [`prove`] could have made is a proof for the program. Does not search.
pub fn verify(arena: &Arena, program: &Program, proof: Term, meter: &Meter) -> Result<bool> {
    if !arena.is_ground(proof) {
        return Err(Error::Instantiation);
    }
    let Some(("proof", &[result, strength, rules])) = arena.view(proof) else {
        return Err(Error::Type("occur_check_proof", proof));
    };
    let is = |term, name| is_atom(arena, term, name);
    let Some((name, modings)) = arena.view(result) else {
        return Ok(false);
    };
    let Some(Theorem { premises, .. }) = THEOREMS.iter().find(|theorem| {
        let Modings {
            groundness,
            linearity,
        } = theorem.premises.allowed;
        theorem.name == name
            && is(strength, theorem.strength)
            && is(rules, theorem.selection_rules)
            && modings.len()
                == usize::from(!groundness.is_empty()) + usize::from(!linearity.is_empty())
    }) else {
        return Ok(false);
    };
    match premises.read(arena, program, modings) {
        Ok(patterns) => {
            Ok(fewest_violations(premises.conditions, program, &patterns, meter)?.is_empty())
        }
        // A moding of other predicates, or with modes that the result does not allow.
        Err(Error::Domain(..)) => Ok(false),
        Err(error) => Err(error),
    }
}
