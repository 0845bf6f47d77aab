//! The types of a whole program, and the two kinds of proof that they give.
//!
//! Each call gets its own *copy* of a predicate, so that it has its own types and modes, and its
//! closures are known. An equation with only variables of bounded types on one side meets no
//! cycle, so its site needs no check. And as those variables hold no others, they may as well be
//! constants when the paper's conditions are tried. See "Types" in `docs/theory.md`.

mod goals;

use crate::analysis::code::{Event, Finding};
use crate::analysis::opening::occurrences;
use crate::analysis::program::{qualified, qualify, Clause, Definition, Program};
use crate::analysis::solver::Instance;
use crate::analysis::variables;
use crate::domain::{Proof, Type, Types};
use crate::term::{Arena, Node, Symbol, Term};
use rustc_hash::FxHashMap;

/// Larger programs are not worth the search.
const MAX_CLAUSES: usize = 10_000;
/// Further calls of a predicate with the same closures share its last copy.
const MAX_COPIES: usize = 4;
/// How many nodes of a closure are kept.
const MAX_CLOSURE: usize = 24;

/// A predicate, and what is known of its arguments at a call from outside.
pub type Entry<'a> = (usize, &'a [Instance]);

/// A predicate, the position of a clause, and the number of a variable of that.
type Variable = (usize, usize, u32);

/// Which goals have a model.
#[derive(Clone, Copy)]
struct Scope {
    /// Meta-calls with more arguments have one. So have delayed goals, if `definite` too.
    closures: bool,
    /// It is not enough that their types are known.
    definite: bool,
}

/// A definite program.
pub struct Definite {
    /// The name that the entry has in it.
    pub entry: Symbol,
    /// Its clauses.
    pub clauses: Vec<Term>,
    /// Whether goals may run in another order than Prolog's.
    pub delays: bool,
}

/// What is known of a closure, in prefix order.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Known {
    Nothing,
    Constant(Symbol),
    Compound(Symbol, usize),
}

/// A predicate, and what is known of each argument.
type Use = (usize, Vec<Vec<Known>>);

struct Copy {
    name: Symbol,
    of: Use,
    types: Vec<Type>,
    caller: Option<usize>,
}

struct Builder<'a> {
    program: &'a mut Program,
    arena: &'a mut Arena,
    scope: Scope,
    types: Types,
    copies: Vec<Copy>,
    by_use: FxHashMap<Use, Vec<usize>>,
    current: Option<usize>,
    clauses: Vec<Term>,
    /// What stands for each variable of the program in each copy.
    renamed: Vec<(Variable, Term)>,
    names: usize,
    variables: u32,
    /// The types of the terms that a delayed goal waits for, to be bound and to be ground.
    awaited: [Vec<Type>; 2],
    /// The types of the terms that the entry's caller gets.
    escaping: Vec<Type>,
}

/// The definite program that does at least what an entry does, without its bounded variables.
/// Returns `None` if the entry may run a goal that has no model, or one that is pending.
pub fn definite(
    program: &mut Program,
    arena: &mut Arena,
    entry: Entry,
    closures: bool,
) -> Option<Definite> {
    let definite = true;
    Builder::of(program, arena, &[entry], Scope { closures, definite })?.erased()
}

/// Whether the variables of clauses have bounded types, in every run of some entries.
#[derive(Default)]
pub struct Bounded(FxHashMap<Variable, bool>);

impl Bounded {
    /// Knows of no variable if an entry may run a goal that has no model, or one that is pending.
    pub fn find(program: &mut Program, arena: &mut Arena, entries: &[Entry]) -> Bounded {
        let scope = Scope {
            closures: true,
            definite: false,
        };
        let mut found = FxHashMap::default();
        if let Some(mut builder) = Builder::of(program, arena, entries, scope) {
            let (bounded, arena) = (builder.types.bounded_variables(), &*builder.arena);
            let is_bounded =
                |&v: &Term| matches!(arena.node(v), Node::Var(n) if bounded.contains(&n));
            for (variable, value) in builder.renamed {
                *found.entry(variable).or_insert(true) &=
                    variables(arena, &[value]).iter().all(is_bounded);
            }
        }
        Bounded(found)
    }

    /// An event of a clause, without the checks that its types make needless.
    pub fn refine(
        &self,
        arena: &Arena,
        (predicate, clause): (usize, usize),
        event: &Event,
    ) -> Event {
        let mut event = event.clone();
        if let Finding::MayShare(terms) = &mut event.finding {
            let mut open = variables(arena, terms);
            let count = open.len();
            open.retain(|&variable| match arena.node(variable) {
                Node::Var(number) => self.0.get(&(predicate, clause, number)) != Some(&true),
                _ => true,
            });
            if open.is_empty() && count > 0 {
                event.finding = Finding::Safe(Proof::Bounded);
            } else if event.path == [1] {
                // In a head, each repeated variable is an equation of its own.
                *terms = open;
            }
        }
        event
    }
}

/// A term with other terms for its variables.
fn substitute(arena: &mut Arena, term: Term, by: &mut impl FnMut(&mut Arena, u32) -> Term) -> Term {
    match arena.node(term) {
        Node::Var(number) => by(arena, number),
        Node::App(name, args) if !arena.is_ground(term) => {
            let mut args = args.to_vec();
            for arg in &mut args {
                *arg = substitute(arena, *arg, by);
            }
            arena.app(name, &args)
        }
        _ => term,
    }
}

impl<'a> Builder<'a> {
    fn of(
        program: &'a mut Program,
        arena: &'a mut Arena,
        entries: &[Entry],
        scope: Scope,
    ) -> Option<Self> {
        let mut builder = Builder {
            program,
            arena,
            scope,
            types: Types::default(),
            copies: Vec::new(),
            by_use: FxHashMap::default(),
            current: None,
            clauses: Vec::new(),
            renamed: Vec::new(),
            names: 0,
            variables: 0,
            awaited: Default::default(),
            escaping: Vec::new(),
        };
        for &(predicate, instances) in entries {
            let key = builder.program.predicates[predicate].key;
            (builder.program.resolve(key).1 == Definition::Static(predicate)).then_some(())?;
            let args: Vec<_> = instances.iter().map(|&i| builder.argument(i)).collect();
            builder.call(predicate, &args, key.module)?;
        }
        let mut next = 0;
        while next < builder.copies.len() {
            builder.define(next)?;
            next += 1;
        }
        Some(builder)
    }

    fn variable(&mut self) -> Term {
        self.variables += 1;
        self.arena.var(self.variables - 1)
    }

    /// The name of no built-in, and of no other predicate of the result.
    fn name(&mut self) -> Symbol {
        self.names += 1;
        self.arena.symbol(&format!("copy {}", self.names))
    }

    fn type_of(&mut self, term: Term) -> Type {
        let own = self.types.fresh();
        self.types.require(self.arena, term, own);
        own
    }

    fn escape(&mut self, term: Term) {
        let own = self.type_of(term);
        self.escaping.push(own);
    }

    /// A term that has the type of an entry's argument.
    fn argument(&mut self, instance: Instance) -> Term {
        let term = self.variable();
        if matches!(instance, Instance::Linear | Instance::Any) {
            self.types.require(self.arena, term, Type::ANY);
        }
        if instance != Instance::Ground {
            self.escape(term);
        }
        term
    }

    fn erased(mut self) -> Option<Definite> {
        // The caller could wake a goal that is left waiting, with any term.
        let [bound, ground] = &self.awaited;
        if self.types.may_hold(&self.escaping, bound, ground) {
            return None;
        }
        let (bounded, constant) = (self.types.bounded_variables(), self.arena.list(&[]));
        let mut erase = |arena: &mut Arena, number| match bounded.contains(&number) {
            true => constant,
            false => arena.var(number),
        };
        for clause in &mut self.clauses {
            *clause = substitute(self.arena, *clause, &mut erase);
        }
        Some(Definite {
            entry: self.copies[0].name,
            clauses: self.clauses,
            delays: !(bound.is_empty() && ground.is_empty()),
        })
    }

    fn define(&mut self, number: usize) -> Option<()> {
        self.current = Some(number);
        let predicate = &self.program.predicates[self.copies[number].of.0];
        let is_small = self.clauses.len() + predicate.clauses.len() <= MAX_CLAUSES;
        (is_small && !predicate.may_change).then_some(())?;
        let module = predicate.key.module;
        // Matching a head does no more than unifying it.
        for (position, clause) in predicate.clauses.clone().iter().enumerate() {
            let [head, body] = self.instance(number, position, clause);
            let args = self.arena.functor(head)?.1.to_vec();
            let head = self.atom(number, &args);
            let body = self.goal(body, module, 0)?;
            self.add(head, body);
        }
        Some(())
    }

    fn add(&mut self, head: Term, body: Term) {
        self.clauses.push(self.arena.make(":-", &[head, body]));
    }

    /// A clause with new variables, and with a copy's closures for those that just receive them.
    fn instance(&mut self, number: usize, position: usize, clause: &Clause) -> [Term; 2] {
        let mut values = FxHashMap::default();
        let args = (self.arena.functor(clause.head)).map_or(Vec::new(), |h| h.1.to_vec());
        let known = self.copies[number].of.1.clone();
        for (arg, known) in args.into_iter().zip(known) {
            if let (Node::Var(variable), false) = (self.arena.node(arg), known == [Known::Nothing])
            {
                if occurrences(self.arena, arg, &[clause.head]) == 1 {
                    values.insert(variable, self.spell(&mut known.into_iter()));
                }
            }
        }
        for variable in clause.first_variable..clause.first_variable + clause.variables {
            let value = *values.entry(variable).or_insert_with(|| self.variable());
            let predicate = self.copies[number].of.0;
            self.renamed.push(((predicate, position, variable), value));
        }
        let mut value = |_: &mut Arena, variable| values[&variable];
        [clause.head, clause.body].map(|term| substitute(self.arena, term, &mut value))
    }

    fn describe(&self, term: Term, known: &mut Vec<Known>) {
        match self.arena.node(term) {
            Node::Const(name) if self.arena.name(name).is_some() => {
                known.push(Known::Constant(name))
            }
            Node::App(name, args) if known.len() + args.len() < MAX_CLOSURE => {
                known.push(Known::Compound(name, args.len()));
                args.iter().for_each(|&arg| self.describe(arg, known));
            }
            _ => known.push(Known::Nothing),
        }
    }

    fn spell(&mut self, known: &mut impl Iterator<Item = Known>) -> Term {
        match known.next() {
            Some(Known::Constant(name)) => self.arena.leaf(name),
            Some(Known::Compound(name, arity)) => {
                let args: Vec<_> = (0..arity).map(|_| self.spell(known)).collect();
                self.arena.app(name, &args)
            }
            _ => self.variable(),
        }
    }

    /// A head or a goal of a copy.
    fn atom(&mut self, number: usize, args: &[Term]) -> Term {
        let copy = &self.copies[number];
        for (&arg, &wanted) in args.iter().zip(&copy.types) {
            self.types.require(self.arena, arg, wanted);
        }
        self.arena.callable(copy.name, args)
    }

    /// A term without its modules, and the innermost of them, if no more can turn up.
    fn strip(&self, mut module: Symbol, mut term: Term) -> Option<(Symbol, Term)> {
        while let Some(inner) = qualified(self.arena, term) {
            (module, term) = inner;
        }
        self.arena.functor(term)?;
        (!matches!(self.arena.view(term), Some((":", [_, _])))).then_some((module, term))
    }

    fn call(&mut self, predicate: usize, args: &[Term], module: Symbol) -> Option<Term> {
        let (mut args, mut closures) = (args.to_vec(), Vec::new());
        for (position, arg) in args.iter_mut().enumerate() {
            let callee = &self.program.predicates[predicate];
            if callee.qualifies[position] {
                let (module, bare) = self.strip(module, *arg)?;
                *arg = qualify(self.arena, module, bare);
            }
            let mut known = Vec::new();
            match callee.called[position] && self.scope.closures {
                true => self.describe(*arg, &mut known),
                false => known.push(Known::Nothing),
            }
            closures.push(known);
        }
        let number = self.copy((predicate, closures));
        Some(self.atom(number, &args))
    }

    /// Any copy for this use would be sound. A recursion stays within its own.
    fn copy(&mut self, of: Use) -> usize {
        let others = self.by_use.get(&of).map_or(&[][..], Vec::as_slice);
        let mut callers = std::iter::successors(self.current, |&n| self.copies[n].caller);
        let shared = callers.find(|caller| others.contains(caller));
        if let Some(number) = shared.or(others.get(MAX_COPIES - 1).copied()) {
            return number;
        }
        let copy = Copy {
            name: self.name(),
            types: of.1.iter().map(|_| self.types.fresh()).collect(),
            caller: self.current,
            of: of.clone(),
        };
        self.by_use.entry(of).or_default().push(self.copies.len());
        self.copies.push(copy);
        self.copies.len() - 1
    }
}
