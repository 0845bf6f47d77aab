//! Built-ins that write. Their format or their options say whether they also run other code.

use super::arguments::{directives, Writing};
use super::clause::{Walk, DATA};
use super::code::Code;
use crate::domain::{Cell, Shape, State};
use crate::term::{Constant, Node, Symbol, Term};

impl Walk<'_> {
    /// `format/1,2,3` only writes, unless a directive calls other code.
    pub fn format(&mut self, goal: Term, module: Symbol, state: &mut State) -> Option<Code> {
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
    pub fn writes(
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
