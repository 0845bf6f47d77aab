//! Programs, reduced to what the conditions look at: where each variable occurs.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::classes::arguments;
use super::goals::{is_reserved, meaning, Meaning};
use super::meter::Meter;
use crate::error::{Error, Result};
use crate::term::{Arena, Constant, Node, Symbol, Term};

/// The position that stands for all arguments of undefined predicates. It is an input.
pub const UNDEFINED: usize = 0;
/// The position that stands for all arguments of built-ins whose answers are ground.
pub const GROUNDED: usize = 1;
/// The positions of `=/2`.
pub const EQUALS: Range<usize> = 2..4;

/// A clause with more ways through its control constructs gets no proof.
const MAX_PATHS: usize = 256;

/// A name and an arity.
pub type Indicator = (Symbol, usize);

/// An occurrence of a variable in a clause.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Occurrence {
    /// The number of the variable.
    pub variable: u32,
    /// 0 for the head, and from 1 for the goals.
    pub atom: usize,
    /// The argument position, numbered through the whole program.
    pub position: usize,
}

impl Occurrence {
    /// Whether it is in the head.
    pub fn in_head(&self) -> bool {
        self.atom == 0
    }
}

/// A definite clause. A query is a clause whose head has no arguments.
pub struct Clause {
    /// The clause or query as it was given.
    pub source: Term,
    /// Sorted. Of the occurrences that a shared subterm multiplies, at least two are kept.
    occurrences: Vec<Occurrence>,
}

impl Clause {
    /// The occurrences of each variable, from left to right.
    pub fn variables(&self) -> impl Iterator<Item = &[Occurrence]> {
        self.occurrences.chunk_by(|a, b| a.variable == b.variable)
    }
}

/// Splits the occurrences of a variable into those in the head and those in the body.
pub fn head_and_body(occurrences: &[Occurrence]) -> (&[Occurrence], &[Occurrence]) {
    occurrences.split_at(occurrences.partition_point(Occurrence::in_head))
}

/// Clauses, and the predicates that have modes.
pub struct Program {
    /// The clauses, with `Z = Z` last if `=/2` is called.
    pub clauses: Vec<Clause>,
    /// The predicates that a moding must name. `=/2` is one only if it is defined.
    pub predicates: Vec<Indicator>,
    /// The number of argument positions.
    pub positions: usize,
    /// The indicator of `=/2`.
    pub equals: Indicator,
    /// Whether `=/2` is called.
    pub calls_equals: bool,
    first_positions: FxHashMap<Indicator, usize>,
}

/// The items of a list.
pub fn list_items(arena: &Arena, list: Term) -> Result<Vec<Term>> {
    arena.items(list).ok_or_else(|| {
        let mut end = list;
        while let Some(("[|]", &[_, tail])) = arena.view(end) {
            end = tail;
        }
        match arena.node(end) {
            Node::Var(_) => Error::Instantiation,
            _ => Error::Type("list", list),
        }
    })
}

/// Whether a term is the atom with this name.
pub fn is_atom(arena: &Arena, term: Term, name: &str) -> bool {
    matches!(arena.node(term), Node::Const(symbol) if arena.name(symbol) == Some(name))
}

/// The predicate of a head, a goal or a mode.
pub fn indicator(arena: &Arena, term: Term) -> Result<Indicator> {
    let (name, args) = arena.functor(term).ok_or(Error::Instantiation)?;
    match arena.constant(name) {
        Constant::Atom(_) => Ok((name, args.len())),
        _ => Err(Error::Type("callable", term)),
    }
}

/// A clause as written.
struct Rule {
    source: Term,
    head: Option<Term>,
    goals: Vec<Term>,
}

/// Counts visits to shared terms up to two, which is all that the conditions can tell apart.
#[derive(Default)]
struct Visits {
    stamps: Vec<u64>,
    base: u64,
}

impl Visits {
    fn restart(&mut self, arena: &Arena) {
        self.stamps.resize(arena.len(), 0);
        self.base += 2;
    }

    fn admit(&mut self, term: Term) -> bool {
        let stamp = &mut self.stamps[term.index()];
        let admitted = *stamp < self.base + 2;
        if admitted {
            *stamp = self.base.max(*stamp) + 1;
        }
        admitted
    }
}

struct Reader<'a> {
    arena: &'a mut Arena,
    meter: &'a Meter<'a>,
    visits: Visits,
    program: Program,
}

impl Program {
    /// Reads a list of clauses. Any goal without clauses counts as all-input.
    pub fn of_clauses(arena: &mut Arena, clauses: Term, meter: &Meter) -> Result<Self> {
        let mut reader = Reader::new(arena, meter);
        let rules = reader.rules(clauses)?;
        rules
            .iter()
            .for_each(|&(predicate, _)| reader.program.declare(predicate));
        for (_, rule) in &rules {
            reader.add(rule, &rule.goals, UNDEFINED)?;
        }
        reader.finish()
    }

    /// Reads a query, for the predicates that `moding` names.
    pub fn of_query(arena: &mut Arena, query: Term, moding: Term, meter: &Meter) -> Result<Self> {
        let mut reader = Reader::new(arena, meter);
        for mode in list_items(reader.arena, moding)? {
            reader.program.declare(indicator(reader.arena, mode)?);
        }
        let rule = reader.rule(query, None, Some(query))?;
        reader.add(&rule, &rule.goals, UNDEFINED)?;
        // `Z = Z` only limits the choice of a mode for `=/2`. It is no part of the query.
        if reader.program.predicates.contains(&reader.program.equals) {
            return Ok(reader.program);
        }
        reader.finish()
    }

    /// Reads a query and the clauses that it can reach, as definite clauses that meet every
    /// unification that Prolog does. Gives `None` if there is a goal that cannot be so read.
    pub fn of_execution(
        arena: &mut Arena,
        clauses: Term,
        query: Term,
        meter: &Meter,
    ) -> Result<Option<Self>> {
        let mut reader = Reader::new(arena, meter);
        let mut unreached: FxHashMap<Indicator, Vec<Rule>> = FxHashMap::default();
        for (predicate, rule) in reader.rules(clauses)? {
            unreached.entry(predicate).or_default().push(rule);
        }
        let mut pending = vec![reader.rule(query, None, Some(query))?];
        while let Some(rule) = pending.pop() {
            let mut paths = vec![(
                Vec::new(),
                rule.goals.iter().rev().copied().collect::<Vec<_>>(),
            )];
            let mut path_count = 1;
            'paths: while let Some((mut done, mut todo)) = paths.pop() {
                while let Some(goal) = todo.pop() {
                    let Ok(predicate) = indicator(reader.arena, goal) else {
                        return Ok(None);
                    };
                    if let Some(rules) = unreached.remove(&predicate) {
                        reader.program.declare(predicate);
                        pending.extend(rules);
                    }
                    if reader.program.positions_of(predicate).is_some() {
                        done.push(goal);
                        continue;
                    }
                    match meaning(reader.arena, goal) {
                        Meaning::LinearFacts => {}
                        Meaning::GroundFacts => done.push(goal),
                        Meaning::Unknown => return Ok(None),
                        Meaning::Choice(branches) => {
                            path_count += branches.len() - 1;
                            if path_count > MAX_PATHS {
                                return Ok(None);
                            }
                            let copies = std::iter::repeat_n((done, todo), branches.len());
                            for (branch, (done, mut todo)) in branches.into_iter().zip(copies) {
                                todo.extend(reader.conjuncts(branch)?.into_iter().rev());
                                paths.push((done, todo));
                            }
                            continue 'paths;
                        }
                    }
                }
                reader.add(&rule, &done, GROUNDED)?;
            }
        }
        reader.finish().map(Some)
    }

    /// The argument positions of a predicate that has modes.
    pub fn positions_of(&self, predicate: Indicator) -> Option<Range<usize>> {
        let first = self.first_positions.get(&predicate);
        let own = first.map(|&first| first..first + predicate.1);
        own.or((predicate == self.equals).then_some(EQUALS))
    }

    fn declare(&mut self, predicate: Indicator) {
        self.first_positions.entry(predicate).or_insert_with(|| {
            self.predicates.push(predicate);
            if predicate == self.equals {
                return EQUALS.start;
            }
            self.positions += predicate.1;
            self.positions - predicate.1
        });
    }
}

impl<'a> Reader<'a> {
    fn new(arena: &'a mut Arena, meter: &'a Meter<'a>) -> Self {
        let program = Program {
            clauses: Vec::new(),
            predicates: Vec::new(),
            positions: EQUALS.end,
            equals: (arena.symbol("="), 2),
            calls_equals: false,
            first_positions: FxHashMap::default(),
        };
        Self {
            arena,
            meter,
            visits: Visits::default(),
            program,
        }
    }

    fn finish(mut self) -> Result<Program> {
        if self.program.calls_equals {
            // Any number that the input cannot have used.
            let variable = self.arena.var(self.arena.len() as u32);
            let fact = self.arena.make("=", &[variable, variable]);
            let rule = self.rule(fact, Some(fact), None)?;
            self.add(&rule, &[], UNDEFINED)?;
        }
        Ok(self.program)
    }

    fn rules(&mut self, clauses: Term) -> Result<Vec<(Indicator, Rule)>> {
        let sources = list_items(self.arena, clauses)?;
        let read = |source| {
            let (head, body) = match self.arena.view(source) {
                Some((":-", &[head, body])) => (head, Some(body)),
                _ => (source, None),
            };
            let predicate = indicator(self.arena, head)?;
            if is_reserved(self.arena, head) {
                return Err(Error::Domain("clause", source));
            }
            Ok((predicate, self.rule(source, Some(head), body)?))
        };
        sources.into_iter().map(read).collect()
    }

    fn rule(&mut self, source: Term, head: Option<Term>, body: Option<Term>) -> Result<Rule> {
        self.meter.tick()?;
        let goals = self.conjuncts(body.into_iter().collect())?;
        Ok(Rule {
            source,
            head,
            goals,
        })
    }

    /// Flattens a sequence of conjunctions. A third copy of a shared one is dropped: it meets a
    /// condition if the first two do.
    fn conjuncts(&mut self, mut pending: Vec<Term>) -> Result<Vec<Term>> {
        let mut goals = Vec::new();
        pending.reverse();
        self.visits.restart(self.arena);
        while let Some(goal) = pending.pop() {
            self.meter.spend(1)?;
            match self.arena.view(goal) {
                Some((",", &[first, second])) if self.visits.admit(goal) => {
                    pending.extend([second, first]);
                }
                Some((",", [_, _])) => {}
                Some(_) => goals.push(goal),
                None if self.arena.functor(goal).is_none() => goals.push(goal),
                None => return Err(Error::Type("callable", goal)),
            }
        }
        Ok(goals)
    }

    /// Adds a clause. The arguments of a goal without modes are put at position `other`.
    fn add(&mut self, rule: &Rule, goals: &[Term], other: usize) -> Result<()> {
        let (arena, mut occurrences, mut pending) = (&*self.arena, Vec::new(), Vec::new());
        let head = rule.head.map(|head| (0, head));
        for (atom, term) in head.into_iter().chain((1..).zip(goals.iter().copied())) {
            let predicate = indicator(arena, term).ok();
            self.program.calls_equals |= atom > 0 && predicate == Some(self.program.equals);
            let positions = predicate.and_then(|p| self.program.positions_of(p));
            let whole = [term];
            let args = positions
                .as_ref()
                .map_or(&whole[..], |_| arguments(arena, term));
            for (&arg, position) in args.iter().zip(positions.map_or(other, |p| p.start)..) {
                self.visits.restart(arena);
                pending.push(arg);
                while let Some(part) = pending.pop() {
                    self.meter.spend(1)?;
                    if let Node::Var(variable) = arena.node(part) {
                        occurrences.push(Occurrence {
                            variable,
                            atom,
                            position,
                        });
                    } else if !arena.is_ground(part) && self.visits.admit(part) {
                        pending.extend(arguments(arena, part));
                    }
                }
            }
        }
        occurrences.sort_unstable();
        self.program.clauses.push(Clause {
            source: rule.source,
            occurrences,
        });
        Ok(())
    }
}
