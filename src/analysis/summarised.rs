//! Built-ins whose summary says all that the analysis needs.

use super::calls::unify_outputs;
use super::clause::{Flow, Walk, DATA};
use super::code::{Code, Finding};
use super::program::Key;
use super::summaries::Summary;
use crate::domain::{Shape, State, Unified};
use crate::term::{Symbol, Term};
use smallvec::SmallVec;

/// Propagation unifies much, which the flag makes several times slower.
const CHECKS_IN_A_CONSTRAINT: u32 = 16;

/// What a switch that can stand any code costs, in checks of a small term.
const HOOK_LOSS: u32 = 16;

impl Walk<'_> {
    /// Records the unification that a built-in makes, and gives it a check unless it is safe.
    /// If the built-in may unify one `output` later, that gets the check; else it gets the flag.
    pub fn checked(
        &mut self,
        (goal, module): (Term, Symbol),
        watched: &[Term],
        result: Unified,
        output: Option<usize>,
        flow: &mut Flow,
    ) -> Code {
        self.note_unification(result, watched, flow.as_ref());
        let source = self.from(module, goal);
        let output = output.zip(flow.as_mut().filter(|state| !self.flag_only(state)));
        let unflagged = match (result.proof, output) {
            (Some(_), _) => (self.audit(watched, result.proof))
                .map(|audit| Code::Sequence(vec![Code::Source(source), audit])),
            (None, Some((position, state))) => {
                let (call, check) = self.checked_output(goal, position, state);
                let split = Code::Sequence(vec![Code::Generated(self.from(module, call)), check]);
                Some(match self.may_be_outdated {
                    true => self.unless_withdrawn(split, goal, module),
                    false => split,
                })
            }
            (None, None) => Some(self.briefly_flagged(goal, module)),
        };
        flow.take_if(|_| !result.possible);
        match unflagged.map(Box::new) {
            Some(unflagged) => Code::Instead { unflagged, source },
            None => Code::Source(source),
        }
    }

    /// A goal with a new variable for one argument, and the checked unification of the two.
    pub fn checked_output(
        &mut self,
        goal: Term,
        position: usize,
        state: &mut State,
    ) -> (Term, Code) {
        let mut args = self.args(goal);
        let sides = [args[position], self.new_variable(None, state)];
        args[position] = sides[1];
        let name = self.arena.functor(goal).map_or(Symbol::NONE, |goal| goal.0);
        self.effects.loss += 1;
        let check = self.arena.make("unify_with_occurs_check", &sides);
        (self.arena.app(name, &args), Code::Generated(check))
    }

    pub fn summarised(
        &mut self,
        goal: Term,
        summary: Summary,
        module: Symbol,
        flow: &mut Flow,
    ) -> Option<Code> {
        let args = self.args(goal);
        let state = flow.as_mut()?;
        let key = Key::of_goal(self.arena, module, goal);
        let source = self.from(module, goal);
        let possible = match summary {
            Summary::Acting(letters) if letters.contains('0') => {
                return self.transparent(goal, letters, module, flow)
            }
            Summary::Pure(letters) => return self.lettered(goal, letters, true, module, flow),
            Summary::Acting(letters) => return self.lettered(goal, letters, false, module, flow),
            Summary::AtomicTest => {
                let cell = self.build(args[0], DATA, state);
                let possible =
                    !state.is_free(cell) && !matches!(state.shape(cell), Shape::Compound(..));
                state.assume_ground(&[cell]);
                possible
            }
            Summary::BoundTest => {
                let cell = self.build(args[0], DATA, state);
                !state.is_free(cell)
            }
            Summary::Never => false,
            Summary::Hooked => return Some(self.hooked(goal, module)),
            Summary::Reports => return Some(self.reports(goal, &args, module, state)),
            Summary::Keeps => {
                let cells = self.build_all(&args, state);
                if !state.leaves_of(&cells).is_ground() {
                    self.note(Finding::Unknown { key, open: true });
                    self.traits.exposes = true;
                    state.expose(&cells);
                }
                true
            }
            // A new variable takes the term without a check, and wakes nothing.
            Summary::Fetches => {
                let is_new = self.is_unused(args[1], state);
                let cells = self.build_all(&args, state);
                (state.is_ground(cells[0]) && state.is_free(cells[1])).then_some(())?;
                self.note(Finding::Unknown { key, open: true });
                self.traits.exposes = true;
                // A third argument gets a reference.
                state.ground(&cells[2..]);
                let term = self.build(args[1], DATA, state);
                state.expose(&[term]);
                if !is_new {
                    // A gate sees the arguments, but not whether its caller has stored them.
                    let result = Unified {
                        proof: None,
                        possible: true,
                    };
                    return Some(self.checked((goal, module), &args[1..2], result, Some(1), flow));
                }
                true
            }
            Summary::Mutates => {
                self.traits.mutates = true;
                return None;
            }
            Summary::Constrains => {
                // A constraint links its variables as if they had a hidden one in common.
                let cells = self.build_all(&args, state);
                state.entangle(&cells);
                state.constrained = true;
                self.effects.gain += CHECKS_IN_A_CONSTRAINT;
                (self.traits.constrains, self.effects.switches) = (true, true);
                let mode = self.mode();
                let test = Code::Generated(self.runtime("before_constraint", &[mode]));
                return Some(Code::Sequence(vec![
                    self.unflagged_only(test),
                    Code::Source(source),
                ]));
            }
            Summary::Special | Summary::Meta => return None,
        };
        flow.take_if(|_| !possible);
        Some(Code::Source(source))
    }

    /// A goal that hands some terms to unknown code.
    pub fn reports(
        &mut self,
        goal: Term,
        shown: &[Term],
        module: Symbol,
        state: &mut State,
    ) -> Code {
        let key = Key::of_goal(self.arena, module, goal);
        let cells = self.build_all(shown, state);
        let open = !state.leaves_of(&cells).is_ground();
        state.expose(&cells);
        self.effects.hooks = true;
        // A message is rare.
        let is_message = matches!(self.arena.view(goal), Some(("print_message", _)));
        self.effects.loss += if is_message { 0 } else { HOOK_LOSS };
        self.note(Finding::Unknown { key, open });
        self.with_hooks(goal, module)
    }

    pub fn hooked(&mut self, goal: Term, module: Symbol) -> Code {
        let key = Key::of_goal(self.arena, module, goal);
        self.note(Finding::Unknown { key, open: false });
        self.effects.loss += HOOK_LOSS;
        self.with_hooks(goal, module)
    }

    pub fn lettered(
        &mut self,
        goal: Term,
        letters: &str,
        pure: bool,
        module: Symbol,
        flow: &mut Flow,
    ) -> Option<Code> {
        let state = flow.as_mut()?;
        let args = self.args(goal);
        let having = |wanted: &str| -> SmallVec<[Term; 8]> {
            let lettered = args.iter().zip(letters.chars());
            lettered
                .filter(|(_, c)| wanted.contains(*c))
                .map(|(&arg, _)| arg)
                .collect()
        };
        let grounded = self.build_all(&having("g"), state);
        // New variables that occur once close no cycle, and known structure stays as it is.
        for (terms, is_list) in [(having("f"), false), (having("l"), true)] {
            for mut cell in self.build_all(&terms, state) {
                while let (Shape::Compound(_, &[_, tail]), true) = (state.shape(cell), is_list) {
                    cell = tail;
                }
                if let Shape::Leaf(_) = state.shape(cell) {
                    state.instantiate(&[cell]);
                }
            }
        }
        let Some(kind) = letters.chars().find(|&letter| "psvna".contains(letter)) else {
            state.ground(&grounded);
            return Some(Code::Source(self.from(module, goal)));
        };
        let outputs = having("psvna");
        let mut sources = self.build_all(&having("idl"), state);
        sources.extend(letters.contains('d').then(|| state.fresh()));
        let cells = self.build_all(&outputs, state);
        let is_selector = letters == "gip" && state.leaves_of(&grounded).is_ground();
        let whole = match kind {
            'p' | 's' => state.part(&sources, kind == 's'),
            'v' => state.variables(&sources),
            _ => state.new_term(kind == 'n'),
        };
        let result = unify_outputs(state, &cells, whole);
        if result.possible {
            state.ground(&grounded);
        }
        // A bound output may steer a built-in, unless that only picks a part of its input.
        let position = letters
            .find(kind)
            .filter(|_| pure && outputs.len() == 1 && is_selector);
        Some(self.checked((goal, module), &outputs, result, position, flow))
    }
}
