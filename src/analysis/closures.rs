//! Meta-calls whose goal the state knows: `call/N`, `phrase/2,3` and lambdas.
//!
//! Each is unfolded into the goals that the system would run, which are analysed as if the
//! clause held them. Where a variable holds a known term, a unification takes it apart.

use super::clause::{Flow, Walk, CLOSURE};
use super::code::Code;
use super::program::{qualified, qualify};
use crate::domain::{Cell, Shape, State};
use crate::term::{Constant, Node, Symbol, Term};

/// Unfolding stops at this many compounds for one meta-call, and at this depth of meta-calls.
const MAX_SPELT: usize = 256;
const MAX_UNFOLDING: usize = 16;

/// The unifications that take a meta-call's arguments apart.
#[derive(Default)]
struct Unfolding {
    goals: Vec<Code>,
    steps: usize,
    /// Some goal is known only from a form that a withdrawal may have changed.
    may_be_stale: bool,
}

impl Walk<'_> {
    /// A term with its outermost layer written out, if that is known.
    fn spell(&mut self, term: Term, state: &mut State, unfolding: &mut Unfolding) -> Option<Term> {
        unfolding.steps += 1;
        if unfolding.steps > MAX_SPELT || self.unfolding >= MAX_UNFOLDING {
            return None;
        }
        if !matches!(self.arena.node(term), Node::Var(_)) {
            return Some(term);
        }
        let cell = self.build(term, CLOSURE, state);
        let skeleton = self.skeleton(cell, state)?;
        unfolding.may_be_stale |= self.has_doubtful_form(term, state);
        if !self.arena.is_ground(skeleton) {
            let parts = self.arena.make("=", &[term, skeleton]);
            unfolding.goals.push(Code::Binding(parts));
        }
        Some(skeleton)
    }

    fn skeleton(&mut self, cell: Cell, state: &mut State) -> Option<Term> {
        let (name, cells) = match state.shape(cell) {
            Shape::Constant(symbol) => return Some(self.arena.leaf(symbol)),
            Shape::Compound(name, cells) if name != Symbol::NONE => (name, cells.to_vec()),
            _ => return None,
        };
        let is_qualified = self.arena.name(name) == Some(":");
        let argument = |cell| {
            let known = is_qualified.then(|| self.skeleton(cell, state)).flatten();
            known.unwrap_or_else(|| self.new_variable(Some(cell), state))
        };
        let args: Vec<_> = cells.into_iter().map(argument).collect();
        Some(self.arena.app(name, &args))
    }

    /// A closure without its module qualifiers, and the module it is called in.
    fn strip(
        &mut self,
        term: Term,
        module: Symbol,
        state: &mut State,
        unfolding: &mut Unfolding,
    ) -> Option<(Symbol, Term)> {
        let term = self.spell(term, state, unfolding)?;
        let Some((":", &[qualifier, inner])) = self.arena.view(term) else {
            return Some((module, term));
        };
        let qualifier = self.spell(qualifier, state, unfolding)?;
        let whole = self.arena.make(":", &[qualifier, inner]);
        let (module, inner) = qualified(self.arena, whole)?;
        self.strip(inner, module, state, unfolding)
    }

    /// A body with every goal written out. The system compiles a called body as a whole, so a
    /// cut that a variable holds cuts all of it, and one that is not callable stops all of it.
    fn spell_body(
        &mut self,
        body: Term,
        module: Symbol,
        state: &mut State,
        unfolding: &mut Unfolding,
    ) -> Option<Term> {
        let body = self.spell(body, state, unfolding)?;
        let (inner_module, goal) = self.strip(body, module, state, unfolding)?;
        let was_qualified = goal != body;
        let goal = match self.arena.view(goal)? {
            ("," | ";" | "|" | "->" | "*->", [_, _]) | ("\\+", [_]) => {
                let parts: Option<Vec<_>> = (self.args(goal).into_iter())
                    .map(|part| self.spell_body(part, inner_module, state, unfolding))
                    .collect();
                self.arena.app(self.arena.functor(goal)?.0, &parts?)
            }
            _ => goal,
        };
        Some(match was_qualified {
            true => qualify(self.arena, inner_module, goal),
            false => goal,
        })
    }

    /// Whether every goal of a body is written out and callable.
    pub fn is_written_out(&self, mut body: Term) -> bool {
        loop {
            match (qualified(self.arena, body), self.arena.view(body)) {
                (Some((_, inner)), _) | (_, Some(("\\+", &[inner]))) => body = inner,
                (_, Some(("," | ";" | "|" | "->" | "*->", &[left, right]))) => {
                    if !self.is_written_out(left) {
                        return false;
                    }
                    body = right;
                }
                (_, None | Some((":", [_, _]))) => return false,
                _ => return true,
            }
        }
    }

    fn has_cut(&self, body: Term) -> bool {
        match self.arena.view(body) {
            Some(("!" | "$", [])) => true,
            Some(("," | ";" | "|" | "->" | "*->" | ":", parts @ [_, _])) => {
                parts.iter().any(|&part| self.has_cut(part))
            }
            _ => false,
        }
    }

    /// An argument that a meta-predicate calls as a body.
    pub fn called_body(&mut self, body: Term, module: Symbol, flow: &mut Flow) -> Code {
        match self.is_written_out(body) {
            true => self.goal(body, module, flow),
            false => self.meta_call(body, body, &[], module, flow),
        }
    }

    /// `call(Closure, Extra...)`, written as `goal`.
    pub fn meta_call(
        &mut self,
        goal: Term,
        closure: Term,
        extra: &[Term],
        module: Symbol,
        flow: &mut Flow,
    ) -> Code {
        if extra.is_empty() && goal != closure && self.is_written_out(closure) {
            let inner = self.at(1, |walk| walk.goal(closure, module, flow));
            return self.around(goal, vec![inner]);
        }
        let mut unfolding = Unfolding::default();
        let body = (flow.as_mut())
            .and_then(|state| self.called(closure, extra, module, state, &mut unfolding));
        match body {
            Some(body) => self.unfolded(goal, unfolding, body, module, flow),
            None => self.unknown_if_reached(goal, module, flow),
        }
    }

    /// `apply(Closure, Extra)`.
    pub fn apply(
        &mut self,
        goal: Term,
        closure: Term,
        extra: Term,
        module: Symbol,
        flow: &mut Flow,
    ) -> Option<Code> {
        let (state, mut unfolding) = (flow.as_mut()?, Unfolding::default());
        let extra = self.spell_list(extra, state, &mut unfolding)?;
        let body = self.called(closure, &extra, module, state, &mut unfolding)?;
        Some(self.unfolded(goal, unfolding, body, module, flow))
    }

    /// The body that a closure with more arguments stands for.
    fn called(
        &mut self,
        closure: Term,
        extra: &[Term],
        module: Symbol,
        state: &mut State,
        unfolding: &mut Unfolding,
    ) -> Option<Term> {
        let (module, closure) = self.strip(closure, module, state, unfolding)?;
        let extended = self.extend(closure, extra)?;
        let body = self.spell_body(extended, module, state, unfolding)?;
        Some(qualify(self.arena, module, body))
    }

    fn extend(&mut self, closure: Term, extra: &[Term]) -> Option<Term> {
        self.arena.view(closure)?;
        let (name, args) = self.arena.functor(closure)?;
        let args = [args, extra].concat();
        Some(self.arena.callable(name, &args))
    }

    fn unfolded(
        &mut self,
        goal: Term,
        unfolding: Unfolding,
        body: Term,
        module: Symbol,
        flow: &mut Flow,
    ) -> Code {
        self.unfolding += 1;
        let mut code = self.goal(body, module, flow);
        self.unfolding -= 1;
        if self.has_cut(body) {
            code = Code::Around(self.arena.symbol("call"), vec![code]);
        }
        let mut goals = unfolding.goals;
        goals.push(code);
        // A variable in the place of a goal must stay as opaque to cut as it was.
        let source = match self.arena.view(goal) {
            Some(("call", _)) => goal,
            _ => self.arena.make("call", &[goal]),
        };
        let mut body = Code::Sequence(goals);
        if unfolding.may_be_stale {
            body = self.unless_withdrawn(body, source, module);
        }
        Code::Unfolded {
            body: Box::new(body),
            source: self.from(module, source),
        }
    }

    /// `phrase(Body, Input, Rest)`. If `typed`, the lists are tested first.
    pub fn phrase(
        &mut self,
        goal: Term,
        (body, input, rest): (Term, Term, Option<Term>),
        typed: bool,
        module: Symbol,
        flow: &mut Flow,
    ) -> Option<Code> {
        let mut unfolding = Unfolding::default();
        let rest = rest.unwrap_or_else(|| self.arena.list(&[]));
        for list in [input, rest].into_iter().filter(|_| typed) {
            let is_list = self.arena.items(list).is_some();
            if !is_list && !matches!(self.arena.view(list), Some(("[|]", [_, _]))) {
                let test = self.runtime("phrase_input", &[list]);
                unfolding.goals.push(Code::Generated(test));
            }
        }
        let body = self.grammar(body, (input, rest), module, flow.as_mut()?, &mut unfolding)?;
        Some(self.unfolded(goal, unfolding, body, module, flow))
    }

    /// Translates a grammar body as the system does.
    fn grammar(
        &mut self,
        body: Term,
        (before, after): (Term, Term),
        module: Symbol,
        state: &mut State,
        unfolding: &mut Unfolding,
    ) -> Option<Term> {
        let (module, body) = self.strip(body, module, state, unfolding)?;
        let args = self.args(body);
        let name = self.arena.functor(body)?.0;
        let skip = self.arena.make("=", &[after, before]);
        let goal = match (self.arena.constant(name), &args[..]) {
            (Constant::Nil | Constant::Text(_), []) => {
                self.terminals(body, before, after, state, unfolding)?
            }
            (Constant::Atom(text), _) => match (&**text, &args[..]) {
                ("[|]", [_, _]) => self.terminals(body, before, after, state, unfolding)?,
                ("!", []) => self.arena.make(",", &[body, skip]),
                ("{}", &[goal]) => {
                    let goal = qualify(self.arena, module, goal);
                    let goal = self.spell_body(goal, module, state, unfolding)?;
                    self.arena.make(",", &[goal, skip])
                }
                ("," | "->", &[left, right]) => {
                    let middle = self.new_variable(None, state);
                    let left = self.grammar(left, (before, middle), module, state, unfolding)?;
                    let right = self.grammar(right, (middle, after), module, state, unfolding)?;
                    self.arena.app(name, &[left, right])
                }
                (";" | "|", &[left, right]) => {
                    let left = self.grammar(left, (before, after), module, state, unfolding)?;
                    let right = self.grammar(right, (before, after), module, state, unfolding)?;
                    self.arena.make(";", &[left, right])
                }
                ("\\+", &[inner]) => {
                    let lists = (before, self.new_variable(None, state));
                    let inner = self.grammar(inner, lists, module, state, unfolding)?;
                    let negated = self.arena.app(name, &[inner]);
                    self.arena.make(",", &[negated, skip])
                }
                ("{}", []) | ("*->" | "-->", [_, _]) => return None,
                _ => {
                    let goal = self.extend(body, &[before, after])?;
                    let goal = qualify(self.arena, module, goal);
                    self.spell_body(goal, module, state, unfolding)?
                }
            },
            _ => return None,
        };
        Some(goal)
    }

    fn terminals(
        &mut self,
        list: Term,
        before: Term,
        after: Term,
        state: &mut State,
        unfolding: &mut Unfolding,
    ) -> Option<Term> {
        let items = match self.arena.constant(self.arena.functor(list)?.0).clone() {
            Constant::Text(text) if text.len() <= MAX_SPELT => {
                text.chars().map(|c| self.arena.int(c as i64)).collect()
            }
            _ => self.spell_list(list, state, unfolding)?,
        };
        let cons = |tail, &item| self.arena.make("[|]", &[item, tail]);
        let open = items.iter().rev().fold(after, cons);
        Some(self.arena.make("=", &[before, open]))
    }

    fn spell_list(
        &mut self,
        mut list: Term,
        state: &mut State,
        unfolding: &mut Unfolding,
    ) -> Option<Vec<Term>> {
        let mut items = Vec::new();
        loop {
            list = self.spell(list, state, unfolding)?;
            match self.arena.view(list) {
                Some(("[|]", &[item, tail])) => {
                    items.push(item);
                    list = tail;
                }
                _ => return self.arena.items(list).map(|_| items),
            }
        }
    }

    /// `>>(Free/Parameters, Body, Arguments...)` copies the lambda but for its free variables,
    /// unifies the parameters one by one, and calls the body with the other arguments.
    /// `/(Free, Body, Arguments...)` is the same without parameters.
    pub fn lambda(&mut self, goal: Term, module: Symbol, flow: &mut Flow) -> Option<Code> {
        let state = flow.as_mut()?;
        let args = self.args(goal);
        let mut unfolding = Unfolding::default();
        let mut head = self.spell(args[0], state, &mut unfolding)?;
        let mut free = self.arena.list(&[]);
        if self.arena.view(goal)?.0 == "/" {
            head = self.arena.make("/", &[head, free]);
        }
        if let Some(("/", &[shared, parameters])) = self.arena.view(head) {
            free = self.spell(shared, state, &mut unfolding)?;
            self.arena
                .view(free)
                .filter(|view| matches!(view, ("{}", [] | [_])))?;
            head = parameters;
        }
        let parameters = self.spell_list(head, state, &mut unfolding)?;
        let extra = args.get(2 + parameters.len()..)?;
        let copies: Vec<_> = (0..=parameters.len())
            .map(|_| self.new_variable(None, state))
            .collect();
        // The body comes last, as in the library's copy, which fixes the order of the new variables.
        let parts = [&[free], &parameters[..], &[args[1]]].concat();
        let original = self.arena.make("lambda", &parts);
        let copy = self.arena.make("lambda", &[&[free], &copies[..]].concat());
        let (new_parameters, new_body) = copies.split_at(parameters.len());
        let mut body = self.arena.make("call", &[new_body, extra].concat());
        for (&parameter, &argument) in new_parameters.iter().zip(&args[2..]).rev() {
            let binding = self.arena.make("=", &[parameter, argument]);
            body = self.arena.make(",", &[binding, body]);
        }
        let copying = self.arena.make("copy_term_nat", &[original, copy]);
        // The program may have a predicate of its own by that name.
        let system = self.arena.symbol("system");
        let copying = qualify(self.arena, system, copying);
        let body = self.arena.make(",", &[copying, body]);
        Some(self.unfolded(goal, unfolding, body, module, flow))
    }
}
