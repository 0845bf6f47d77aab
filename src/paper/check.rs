//! The conditions on moded programs, straight from their definitions. Nothing here searches.

use super::meter::Meter;
use super::moding::{Mode, Moding, Modings, Pattern};
use super::program::{head_and_body, Clause, Occurrence, Program};
use crate::error::Result;
use crate::term::Term;

/// A condition that each clause of a program must meet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Condition {
    /// Tidy.
    Tidy,
    /// Nicely moded. Heads need not be input linear.
    NicelyModed,
    /// Well-3-moded, which is well-moded if no position is neutral.
    WellModed,
    /// The head is weakly linear.
    WeaklyLinear,
    /// Tidy once the variables in the head's ground inputs are taken as ground.
    WeaklyTidy,
}

/// Why a clause does not meet a condition.
pub struct Violation {
    /// The clause or query.
    pub clause: Term,
    /// The number of the variable at fault.
    pub variable: u32,
    /// The part of the definition that is broken.
    pub rule: &'static str,
}

fn with_mode<'a>(
    occurrences: &'a [Occurrence],
    moding: &'a [Mode],
    mode: Mode,
) -> impl DoubleEndedIterator<Item = &'a Occurrence> {
    occurrences
        .iter()
        .filter(move |o| moding[o.position] == mode)
}

/// The variables of a clause that a condition looks at.
fn variables<'a>(
    condition: Condition,
    clause: &'a Clause,
    modings: &'a Modings<Moding>,
) -> impl Iterator<Item = &'a [Occurrence]> {
    clause.variables().filter(move |occurrences| {
        let head = head_and_body(occurrences).0;
        condition != Condition::WeaklyTidy
            || with_mode(head, &modings.groundness, Mode::Input)
                .next()
                .is_none()
    })
}

/// The rules that one variable breaks, but for cycles between goals.
fn broken_rules(
    condition: Condition,
    occurrences: &[Occurrence],
    modings: &Modings<Moding>,
) -> impl Iterator<Item = &'static str> {
    let moding = match condition {
        Condition::WellModed | Condition::WeaklyLinear => &modings.groundness,
        _ => &modings.linearity,
    };
    let (head, body) = head_and_body(occurrences);
    let head_inputs = with_mode(head, moding, Mode::Input).count();
    let head_outputs = with_mode(head, moding, Mode::Output).count();
    let outputs = || with_mode(body, moding, Mode::Output).map(|o| o.atom);
    let first_input = with_mode(body, moding, Mode::Input).next().map(|o| o.atom);
    let (first_output, last_output) = (outputs().next(), outputs().next_back());

    let tidy = matches!(condition, Condition::Tidy | Condition::WeaklyTidy);
    let nice = condition == Condition::NicelyModed;
    let undefined = condition == Condition::WellModed && head_inputs == 0;
    let input_by = |output: usize| first_input.is_some_and(|input| input <= output);
    let rules = [
        ("head_not_input_linear", tidy && head_inputs > 1),
        (
            "body_not_output_linear",
            (tidy || nice) && outputs().count() > 1,
        ),
        (
            "head_input_is_body_output",
            (tidy || nice) && head_inputs > 0 && first_output.is_some(),
        ),
        (
            "input_not_after_output",
            nice && last_output.is_some_and(input_by),
        ),
        (
            "undefined_body_input",
            undefined && input_by(first_output.unwrap_or(usize::MAX)),
        ),
        (
            "undefined_head_output",
            undefined && head_outputs > 0 && first_output.is_none(),
        ),
        (
            "head_not_weakly_linear",
            condition == Condition::WeaklyLinear && head.len() > 1 && head_inputs == 0,
        ),
    ];
    rules.into_iter().filter(|rule| rule.1).map(|rule| rule.0)
}

/// A variable that leads from an output of one goal to an input of a goal.
#[derive(Clone, Copy)]
pub struct Flow<'a> {
    /// Its first output occurrence.
    pub output: &'a Occurrence,
    /// The input occurrence.
    pub input: &'a Occurrence,
    /// Its occurrences in the head.
    pub head: &'a [Occurrence],
}

/// Cycles of flows in a body that is output linear. They share no goal, and there are none
/// exactly if the condition has nothing against the order of the goals.
pub fn flow_cycles<'a>(
    condition: Condition,
    clause: &'a Clause,
    modings: &'a Modings<Moding>,
) -> Vec<Vec<Flow<'a>>> {
    if !matches!(condition, Condition::Tidy | Condition::WeaklyTidy) {
        return Vec::new();
    }
    let mut flows = Vec::new();
    for (head, body) in variables(condition, clause, modings).map(head_and_body) {
        if let Some(output) = with_mode(body, &modings.linearity, Mode::Output).next() {
            let inputs = with_mode(body, &modings.linearity, Mode::Input);
            flows.extend(inputs.map(|input| Flow {
                output,
                input,
                head,
            }));
        }
    }
    if flows.iter().all(|flow| flow.output.atom < flow.input.atom) {
        return Vec::new();
    }
    let goals = flows
        .iter()
        .map(|f| f.output.atom.max(f.input.atom) + 1)
        .max()
        .unwrap_or(0);
    let mut untried = vec![Vec::new(); goals];
    flows
        .into_iter()
        .for_each(|flow| untried[flow.output.atom].push(flow));

    // A depth-first walk. A goal that has no flows left to try is finished.
    let mut cycles = Vec::new();
    let mut depth_of: Vec<Option<usize>> = vec![None; goals];
    for start in 0..goals {
        let (mut goal, mut path) = (start, Vec::<Flow>::new());
        loop {
            if let Some(flow) = untried[goal].pop() {
                depth_of[goal] = Some(path.len());
                path.push(flow);
                goal = flow.input.atom;
                if let Some(depth) = depth_of[goal] {
                    let cycle = path.split_off(depth);
                    for member in cycle.iter().map(|flow| flow.output.atom) {
                        depth_of[member] = None;
                        untried[member].clear();
                    }
                    cycles.push(cycle);
                }
            } else if let Some(flow) = path.pop() {
                goal = flow.output.atom;
                depth_of[goal] = None;
            } else {
                break;
            }
        }
    }
    cycles
}

/// All the ways in which a program breaks the conditions, clause by clause.
pub fn violations(
    conditions: &[Condition],
    program: &Program,
    modings: &Modings<Moding>,
    meter: &Meter,
) -> Result<Vec<Violation>> {
    let mut found = Vec::new();
    for clause in &program.clauses {
        let mut report = |variable, rule| {
            found.push(Violation {
                clause: clause.source,
                variable,
                rule,
            })
        };
        for &condition in conditions {
            for occurrences in variables(condition, clause, modings) {
                meter.tick()?;
                for rule in broken_rules(condition, occurrences, modings) {
                    report(occurrences[0].variable, rule);
                }
            }
            for cycle in flow_cycles(condition, clause, modings) {
                report(cycle[0].output.variable, "cyclic_flow");
            }
        }
    }
    Ok(found)
}

/// The violations under given modings. If they leave `=/2` out, it takes the mode with fewest.
pub fn fewest_violations(
    conditions: &[Condition],
    program: &Program,
    patterns: &Modings<Pattern>,
    meter: &Meter,
) -> Result<Vec<Violation>> {
    let completions = patterns.map(Pattern::completions);
    let (groundness, linearity) = (completions.groundness?, completions.linearity?);
    let pairs = groundness
        .iter()
        .flat_map(|g| linearity.iter().map(move |l| (g, l)));
    let mut fewest: Option<Vec<Violation>> = None;
    for (groundness, linearity) in pairs.take(if program.calls_equals { usize::MAX } else { 1 }) {
        let modings = Modings {
            groundness: groundness.clone(),
            linearity: linearity.clone(),
        };
        let found = violations(conditions, program, &modings, meter)?;
        if fewest.as_ref().is_none_or(|best| found.len() < best.len()) {
            fewest = Some(found);
        }
    }
    Ok(fewest.unwrap_or_default())
}
