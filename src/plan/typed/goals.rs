//! What each kind of goal asks of the types, and the definite goal that stands for it.

use super::Builder;
use crate::analysis::arguments::{directives, implies_ground, Writing};
use crate::analysis::program::{Definition, Key};
use crate::analysis::summaries::Summary;
use crate::domain::Type;
use crate::term::{Constant, Node, Symbol, Term};

const MAX_NESTING: usize = 1_000;

impl Builder<'_> {
    /// Returns `None` for a goal that has no model.
    pub(super) fn goal(&mut self, goal: Term, module: Symbol, depth: usize) -> Option<Term> {
        (depth < MAX_NESTING).then_some(())?;
        let ((module, goal), depth) = (self.strip(module, goal)?, depth + 1);
        let (name, args) = self.arena.view(goal)?;
        let args = args.to_vec();
        match (name, &args[..]) {
            (_, []) if matches!(self.arena.node(goal), Node::App(..)) => None,
            ("true" | "!", []) => Some(self.nothing()),
            ("," | "->" | "*->", [_, _]) => self.goals(",", &args, module, depth),
            (";" | "|", [_, _]) => self.goals(";", &args, module, depth),
            ("\\+", &[inner]) => self.goal(inner, module, depth).map(|g| self.perhaps(g)),
            ("call", &[inner]) => self.goal(inner, module, depth),
            ("call", [closure, extra @ ..]) => self.closure(*closure, extra, module, depth),
            _ => match self
                .program
                .resolve(Key::of_goal(self.arena, module, goal)?)
            {
                (_, Definition::Static(index)) => self.call(index, &args, module),
                (_, Definition::Facts(facts)) if facts.ground && !facts.may_change => {
                    let head = vec![self.arena.list(&[]); args.len()];
                    Some(self.fact(&head, &args))
                }
                (_, Definition::Facts(_)) => self.typed_only(&args, Type::ANY),
                (key, Definition::Builtin(summary)) => {
                    self.built_in(key, Some(summary), &args, module, depth)
                }
                (key, _) if self.program.is_built_in(key) => {
                    self.built_in(key, None, &args, module, depth)
                }
                _ => None,
            },
        }
    }

    fn goals(&mut self, name: &str, parts: &[Term], module: Symbol, depth: usize) -> Option<Term> {
        let parts = parts.iter().map(|&part| self.goal(part, module, depth));
        let parts: Vec<_> = parts.collect::<Option<_>>()?;
        Some(self.arena.make(name, &parts))
    }

    fn closure(&mut self, term: Term, more: &[Term], module: Symbol, depth: usize) -> Option<Term> {
        self.scope.closures.then_some(())?;
        let (module, closure) = self.strip(module, term)?;
        let (name, first) = self.arena.functor(closure)?;
        let goal = self.arena.app(name, &[first, more].concat());
        self.goal(goal, module, depth)
    }

    fn nothing(&mut self) -> Term {
        self.arena.make("true", &[])
    }

    fn perhaps(&mut self, goal: Term) -> Term {
        let nothing = self.nothing();
        self.arena.make(";", &[goal, nothing])
    }

    /// A goal whose predicate is this one fact.
    fn fact(&mut self, head: &[Term], args: &[Term]) -> Term {
        let (name, body) = (self.name(), self.nothing());
        let head = self.arena.callable(name, head);
        self.add(head, body);
        self.arena.callable(name, args)
    }

    fn require_all(&mut self, terms: &[Term], wanted: Type) {
        for &term in terms {
            self.types.require(self.arena, term, wanted);
        }
    }

    fn equation(&mut self, sides: &[Term]) -> Term {
        let both = self.variable();
        let common = self.type_of(both);
        self.require_all(sides, common);
        self.fact(&[both, both], sides)
    }

    fn list_of(&mut self, item: Type) -> Type {
        self.types.list(self.arena.symbol("[|]"), item)
    }

    /// A goal that keeps these terms to a type, but that no definite goal stands for.
    fn typed_only(&mut self, terms: &[Term], wanted: Type) -> Option<Term> {
        (!self.scope.definite).then_some(())?;
        self.require_all(terms, wanted);
        Some(self.nothing())
    }

    fn built_in(
        &mut self,
        key: Key,
        summary: Option<Summary>,
        args: &[Term],
        module: Symbol,
        depth: usize,
    ) -> Option<Term> {
        let home = self.arena.name(key.module)?;
        let home = ["system", home][usize::from(!home.starts_with('$'))];
        let follows_delays = self.scope.closures && self.scope.definite;
        match (home, self.arena.name(key.name)?, args) {
            ("system", "=" | "unify_with_occurs_check", [_, _]) => Some(self.equation(args)),
            ("system", "\\=", [_, _]) => {
                let trial = self.equation(args);
                Some(self.perhaps(trial))
            }
            ("system", "once", &[inner]) => self.goal(inner, module, depth),
            ("system", "not" | "ignore", &[inner]) => {
                self.goal(inner, module, depth).map(|g| self.perhaps(g))
            }
            ("system", "forall", [_, _]) => {
                (self.goals(",", args, module, depth)).map(|g| self.perhaps(g))
            }
            ("system", "phrase", &[body, list, ref rest @ ..]) => {
                let rest = rest.first().copied();
                self.phrase(body, (list, rest), module, depth)
            }
            ("system", "freeze", &[awaited, inner]) if follows_delays => {
                self.wait_for(awaited, false);
                self.goal(inner, module, depth)
            }
            ("when", "when", &[condition, inner]) if follows_delays => {
                self.condition(condition)?;
                self.goal(inner, module, depth)
            }
            ("error", "must_be", &[kind, _]) => {
                implies_ground(self.arena, kind).map(|_| self.nothing())
            }
            // A copy has the type of its original.
            ("system", "findall", &[template, inner, ref lists @ ..]) => {
                self.goal(inner, module, depth)?;
                let item = self.type_of(template);
                let list = self.list_of(item);
                self.typed_only(lists, list)
            }
            ("system", "copy_term", [_, _]) => {
                let common = self.types.fresh();
                self.typed_only(args, common)
            }
            ("system", "memberchk", &[member, list]) => {
                let item = self.type_of(member);
                let lists = self.list_of(item);
                self.typed_only(&[list], lists)
            }
            ("system", "sort" | "msort", [_, _]) => {
                let item = self.types.fresh();
                let list = self.list_of(item);
                self.typed_only(args, list)
            }
            ("system", "catch", &[inner, catcher, recovery]) => {
                self.goals(";", &[inner, recovery], module, depth)?;
                self.typed_only(&[catcher], Type::ANY)
            }
            ("system", "=.." | "retractall", _) => self.typed_only(args, Type::ANY),
            ("system", "format", &[text] | &[text, _]) => {
                let (Constant::Atom(text) | Constant::Text(text)) = self
                    .arena
                    .constant(self.arena.functor(text).filter(|t| t.1.is_empty())?.0)
                else {
                    return None;
                };
                (directives(text) == Writing::Plain).then(|| self.nothing())
            }
            ("system", "length", &[list, _]) => {
                let item = self.types.fresh();
                let lists = self.list_of(item);
                self.require_all(&[list], lists);
                Some(self.arena.callable(key.name, args))
            }
            ("system", "var" | "ground", [_]) | ("system", "==", [_, _]) => {
                Some(self.arena.callable(key.name, args))
            }
            _ => self.summarised(key.name, home == "system", summary?, args),
        }
    }

    /// A goal of the system stays under its name, for the paper's conditions to model or refuse.
    fn summarised(
        &mut self,
        name: Symbol,
        is_system: bool,
        summary: Summary,
        args: &[Term],
    ) -> Option<Term> {
        match summary {
            Summary::Never => {
                args.iter().for_each(|&ball| self.escape(ball));
                return Some(self.arena.make("fail", &[]));
            }
            Summary::AtomicTest | Summary::BoundTest => {}
            Summary::Pure(letters) | Summary::Acting(letters) => {
                for (&arg, letter) in args.iter().zip(letters.chars()) {
                    match letter {
                        // A ground term has every type.
                        'g' | '_' => {}
                        _ if "flidpsvna".contains(letter) => self.require_all(&[arg], Type::ANY),
                        _ => return None,
                    }
                }
            }
            _ => return None,
        }
        (is_system || !self.scope.definite).then(|| self.arena.callable(name, args))
    }

    /// Only a plain nonterminal has a model.
    fn phrase(
        &mut self,
        body: Term,
        (list, rest): (Term, Option<Term>),
        module: Symbol,
        depth: usize,
    ) -> Option<Term> {
        let name = self.arena.view(self.strip(module, body)?.1)?.0;
        (name.starts_with(char::is_alphabetic) && name != "call").then_some(())?;
        let rest = rest.unwrap_or_else(|| self.arena.list(&[]));
        self.closure(body, &[list, rest], module, depth)
    }

    fn wait_for(&mut self, term: Term, to_be_ground: bool) {
        let own = self.type_of(term);
        self.awaited[usize::from(to_be_ground)].push(own);
    }

    /// `?=/2` is left out: it unifies for a trial.
    fn condition(&mut self, condition: Term) -> Option<()> {
        match self.arena.view(condition)? {
            ("nonvar", &[term]) => self.wait_for(term, false),
            ("ground", &[term]) => self.wait_for(term, true),
            ("," | ";", &[left, right]) => {
                self.condition(left)?;
                self.condition(right)?;
            }
            _ => return None,
        }
        Some(())
    }
}
