//! Built-ins that call no goal: those with letters, and those with a rule of their own.

use super::arguments::{
    directives, implies_ground, is_constant_flag, numbers_all, only_read, only_write, Writing,
};
use super::calls::unify_outputs;
use super::clause::{Flow, Walk, CLOSURE, DATA};
use super::code::{Code, Finding};
use super::program::{qualify, Key};
use super::summaries::Summary;
use crate::domain::{Cell, Shape, State, Unified};
use crate::term::{Constant, Node, Symbol, Term};
use smallvec::SmallVec;

/// Propagation unifies much, which the flag makes several times slower.
const CHECKS_IN_A_CONSTRAINT: u32 = 16;

/// What a switch that can stand any code costs, in checks of a small term.
const HOOK_LOSS: u32 = 16;

impl Walk<'_> {
    /// Records the unification that a built-in makes, and gives it a check unless it is safe.
    /// If the built-in may unify one `output` later, that gets the check; else it gets the flag.
    fn checked(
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
                Some(Code::Sequence(vec![
                    Code::Generated(self.from(module, call)),
                    check,
                ]))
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
                let is_new = matches!(self.arena.node(args[1]), Node::Var(number)
                    if state.slots.get(self.slot(number)).is_none_or(Option::is_none));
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
                self.traits.constrains = true;
                true
            }
            Summary::Special => return None,
        };
        flow.take_if(|_| !possible);
        Some(Code::Source(source))
    }

    /// A goal that hands some terms to unknown code.
    fn reports(&mut self, goal: Term, shown: &[Term], module: Symbol, state: &mut State) -> Code {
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

    fn hooked(&mut self, goal: Term, module: Symbol) -> Code {
        let key = Key::of_goal(self.arena, module, goal);
        self.note(Finding::Unknown { key, open: false });
        self.effects.loss += HOOK_LOSS;
        self.with_hooks(goal, module)
    }

    fn lettered(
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

    /// Returns `None` to have the goal treated as unknown.
    pub fn special(
        &mut self,
        goal: Term,
        key: Key,
        module: Symbol,
        flow: &mut Flow,
    ) -> Option<Code> {
        let args = self.args(goal);
        let state = flow.as_mut()?;
        let site = (goal, module);
        let possible = match (self.arena.name(key.name)?, &args[..]) {
            ("=", &[left, right]) => return self.equation(left, right, flow),
            ("unify_with_occurs_check", &[left, right]) => {
                return self.explicit_check(goal, left, right, flow)
            }
            ("\\=", &[left, right]) => {
                let unflagged = match self.equation(left, right, &mut flow.clone())? {
                    Code::Instead { unflagged, .. } => {
                        Box::new(Code::Around(self.arena.symbol("\\+"), vec![*unflagged]))
                    }
                    _ => return Some(Code::Source(goal)),
                };
                return Some(Code::Instead {
                    unflagged,
                    source: goal,
                });
            }
            ("==", _) => {
                let cells = self.build_all(&args, state);
                if cells.iter().any(|&cell| state.is_ground(cell)) {
                    state.assume_ground(&cells);
                }
                true
            }
            ("var", &[term]) => {
                let cell = self.build(term, DATA, state);
                state.assume_unbound(cell)
            }
            ("ground", &[term]) => {
                let cell = self.build(term, DATA, state);
                let possible = !state.is_free(cell);
                state.assume_ground(&[cell]);
                possible
            }
            // Either side is rebuilt from the other, with the same variables.
            (
                "=.." | "compound_name_arguments" | "random_permutation",
                &[term, ref name @ .., list],
            ) => {
                let cells = self.build_all(&[term, list], state);
                let sides = [0, 1].map(|side| state.part(&[cells[side]], true));
                let result = state.unify(sides[0], sides[1]);
                let name = self.build_all(name, state);
                state.ground(&name);
                return Some(self.checked(site, &[term, list], result, None, flow));
            }
            // A list stands for a dict with a new tag.
            ("dict_pairs", &[dict, tag, pairs]) => {
                let cells = self.build_all(&args, state);
                let left = [cells[0], state.fresh()];
                let sides = [state.part(&left, false), state.part(&cells[1..], false)];
                let result = state.unify(sides[0], sides[1]);
                return Some(self.checked(site, &[dict, tag, pairs], result, None, flow));
            }
            // A list stands for a dict with a new tag. Only `:<` uses all of its left side.
            (name @ (":<" | ">:<"), _) => {
                let cells = self.build_all(&args, state);
                let right = [cells[1], state.fresh()];
                let sides = [
                    state.part(&cells[..1], name == ":<"),
                    state.part(&right, false),
                ];
                let result = state.unify(sides[0], sides[1]);
                return Some(self.checked(site, &args, result, None, flow));
            }
            ("term_variables", &[_, list, _]) => {
                let cells = self.build_all(&args, state);
                let parts = [state.variables(&cells[..1]), cells[2]];
                let whole = state.part(&parts, true);
                let result = state.unify(cells[1], whole);
                return Some(self.checked(site, &[list], result, None, flow));
            }
            // It stores a copy of anything but a bare variable, which it keeps for good.
            ("nb_setval", &[_, value]) => {
                let cell = self.build(value, DATA, state);
                if !state.is_ground(cell) && !matches!(state.shape(cell), Shape::Compound(..)) {
                    return self.summarised(goal, Summary::Mutates, module, flow);
                }
                true
            }
            // Its hooks run with the flag on, and it can only fail or raise an exception.
            ("halt", _) => {
                *flow = None;
                return Some(self.with_hooks(goal, module));
            }
            ("write_term", &[.., options]) => {
                let writing = match only_write(self.arena, options) {
                    true => Writing::Plain,
                    false => Writing::HasOptions,
                };
                return Some(self.writes(goal, writing, &[options], module, state));
            }
            // An atom is a key. A compound would be a function, which runs other code.
            (".", &[_, key, _]) => {
                self.atom(key, state)?;
                return self.lettered(goal, "igp", true, module, flow);
            }
            // A flag of the program can hold any term, with attributes too.
            ("current_prolog_flag", &[name, value]) => {
                let name = self.atom(name, state)?;
                (name != "occurs_check").then_some(())?;
                if !is_constant_flag(name) {
                    let value = self.build(value, DATA, state);
                    return state.is_ground(value).then(|| self.hooked(goal, module));
                }
                return self.lettered(goal, "gg", true, module, flow);
            }
            // An option can leave the variables that have attributes unbound.
            ("numbervars", &[term, ..]) => {
                let cell = self.build(term, DATA, state);
                state.instantiate(&[cell]);
                let letters = ["_gg_", "ggg_"][usize::from(numbers_all(self.arena, args[3]))];
                return self.lettered(goal, letters, true, module, flow);
            }
            ("read_term" | "read_term_from_atom", &[.., options]) => {
                only_read(self.arena, options).then_some(())?;
                return self.lettered(goal, &"gaa"[3 - args.len()..], false, module, flow);
            }
            ("copy_term" | "copy_term_nat" | "duplicate_term", &[original, copy]) => {
                let cells = [original, copy].map(|term| self.build(term, CLOSURE, state));
                let result = state.copy_onto(cells[0], cells[1]);
                return Some(self.checked(site, &[copy], result, Some(1), flow));
            }
            ("memberchk", _) => {
                let cells = self.build_all(&args, state);
                let member = state.part(&cells[1..], false);
                let result = state.unify(cells[0], member);
                // An open list grows.
                state.instantiate(&cells[1..]);
                return Some(self.checked(site, &args, result, None, flow));
            }
            ("retractall", &[head]) => {
                let mut trial = state.clone();
                let cells = [self.build(head, DATA, &mut trial), trial.new_term(false)];
                let result = Unified {
                    possible: true,
                    ..trial.unify(cells[0], cells[1])
                };
                return Some(self.checked(site, &args, result, None, flow));
            }
            ("clause", &[head, body]) => {
                let cells = self.build_all(&args, state);
                let is_new = state.is_free(cells[1]) && !state.may_share(&cells[..1], &cells[1..]);
                let (flag_only, loss) = (self.flag_only(state), self.effects.loss);
                return Some(match self.lettered(goal, "aa", false, module, flow)? {
                    Code::Instead { source, .. } if !flag_only && !self.solver.options.audit => {
                        self.effects.loss = loss;
                        let name = ["checked_clause", "clause_with_new_body"][usize::from(is_new)];
                        let args = [qualify(self.arena, module, head), body];
                        let unflagged = Box::new(Code::Generated(self.runtime(name, &args)));
                        Code::Instead { unflagged, source }
                    }
                    code => code,
                });
            }
            ("format", _) => return self.format(goal, module, state),
            ("must_be" | "is_of_type", &[kind, term]) => {
                if implies_ground(self.arena, kind)? {
                    let cell = self.build(term, DATA, state);
                    state.assume_ground(&[cell]);
                }
                true
            }
            _ => return None,
        };
        flow.take_if(|_| !possible);
        Some(Code::Source(self.from(module, goal)))
    }

    fn equate(&mut self, left: Term, right: Term, state: &mut State) -> Unified {
        let cells = [left, right].map(|term| self.build(term, CLOSURE, state));
        state.unify(cells[0], cells[1])
    }

    pub fn equation(&mut self, left: Term, right: Term, flow: &mut Flow) -> Option<Code> {
        let state = flow.as_mut()?;
        // First, as building a term uses its variables.
        let unused = self.unused_arguments(left, right, state);
        let is_binding =
            self.is_dear_binding(left, right, state) || self.is_dear_binding(right, left, state);
        let result = self.equate(left, right, state);
        let source = self.arena.make("=", &[left, right]);
        let checking = match (result.proof, self.solver.options.raising) {
            (None, false) => self.checked_equation(left, right, &unused, state),
            (None, true) if !state.constrained => self.runtime("unify_or_raise", &[left, right]),
            _ => {
                let site = (source, self.key.module);
                return Some(
                    match self.checked(site, &[left, right], result, None, flow) {
                        Code::Source(goal) if is_binding => Code::Binding(goal),
                        code => code,
                    },
                );
            }
        };
        self.note_unification(result, &[left, right], Some(state));
        flow.take_if(|_| !result.possible);
        let unflagged = Box::new(Code::Generated(checking));
        Some(Code::Instead { unflagged, source })
    }

    fn explicit_check(
        &mut self,
        source: Term,
        left: Term,
        right: Term,
        flow: &mut Flow,
    ) -> Option<Code> {
        let result = self.equate(left, right, flow.as_mut()?);
        self.note_unification(result, &[left, right], flow.as_ref());
        flow.take_if(|_| !result.possible);
        // Once the proof is withdrawn, `=` would raise an error where this goal fails.
        if result.proof.is_none() || self.solver.options.raising {
            return Some(Code::Source(source));
        }
        let mut goals = vec![Code::Generated(self.arena.make("=", &[left, right]))];
        goals.extend(self.audit(&[left], result.proof));
        let unflagged = Box::new(Code::Sequence(goals));
        Some(Code::Instead { unflagged, source })
    }

    /// `format/1,2,3` only writes, unless a directive calls other code.
    fn format(&mut self, goal: Term, module: Symbol, state: &mut State) -> Option<Code> {
        let args = self.args(goal);
        let (sink, data) = args.split_at(usize::from(args.len() == 3));
        let text = self.text(data[0], state);
        if let [sink] = *sink {
            let sink = self.text_sink(sink, state)?;
            state.ground(&[sink]);
        }
        let writing = text.map_or(Writing::Calls, |text| directives(&text));
        Some(self.writes(goal, writing, data, module, state))
    }

    /// A goal that writes. Its outputs and the goals that it calls are among `data`.
    fn writes(
        &mut self,
        goal: Term,
        writing: Writing,
        data: &[Term],
        module: Symbol,
        state: &mut State,
    ) -> Code {
        let cells = self.build_all(data, state);
        match writing {
            Writing::Plain => return Code::Source(self.from(module, goal)),
            Writing::Calls if !state.leaves_of(&cells).is_ground() => {
                return self.reports(goal, data, module, state)
            }
            Writing::HasOptions => state.instantiate(&cells),
            Writing::Portrays | Writing::Calls => {}
        }
        self.hooked(goal, module)
    }

    /// A stream, or a sink such as `atom(A)` that ends up ground.
    pub fn text_sink(&mut self, sink: Term, state: &mut State) -> Option<Cell> {
        let cell = self.build(sink, DATA, state);
        (state.is_ground(cell) || matches!(state.shape(cell), Shape::Compound(_, [_])))
            .then_some(cell)
    }

    fn atom(&self, term: Term, state: &mut State) -> Option<&str> {
        let cell = self.build(term, DATA, state);
        match state.shape(cell) {
            Shape::Constant(symbol) => self.arena.name(symbol),
            _ => None,
        }
    }

    fn text(&self, term: Term, state: &mut State) -> Option<String> {
        if let Some(items) = self.arena.items(term) {
            let character = |&item: &Term| match self.arena.node(item) {
                Node::Const(symbol) => match self.arena.constant(symbol) {
                    Constant::Int(code) => char::from_u32(u32::try_from(*code).ok()?),
                    _ => self.arena.name(symbol)?.chars().next(),
                },
                _ => None,
            };
            return items.iter().map(character).collect();
        }
        let cell = self.build(term, DATA, state);
        match state.shape(cell) {
            Shape::Constant(symbol) => match self.arena.constant(symbol) {
                Constant::Atom(text) | Constant::Text(text) => Some(text.to_string()),
                _ => None,
            },
            _ => None,
        }
    }
}
