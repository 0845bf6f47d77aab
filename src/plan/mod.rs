//! From analysed variants to what the host needs: clauses to compile, and verdicts to report.
//!
//! The host talks to a [`Planner`] in terms. It does no I/O and calls nothing back: when it lacks
//! a predicate it replies `need(Indicators)`, and the host repeats its request with them.

mod definite;
mod effects;
mod emit;
mod flagged;
mod merge;
mod places;
mod sites;

use crate::analysis::program::{qualified, qualify, Definition, Key, Predicate};
use crate::analysis::solver::{Instance, Options, Solver};
use crate::analysis::summaries::{self, Summary};
use crate::error::{Error, Result};
use crate::term::{Arena, Symbol, Term};

/// Plans the entries of the programs that share one set of options.
pub struct Planner {
    solver: Solver,
    output: Output,
    versions: emit::Versions,
    copies: flagged::Copies,
}

/// The generated predicates that the host has not been given yet.
struct Output {
    /// Sets this planner's names apart from those of others.
    tag: String,
    count: usize,
    predicates: Vec<Term>,
}

impl Output {
    fn new_name(&mut self, arena: &mut Arena, key: Key) -> Symbol {
        self.count += 1;
        let name = arena.name(key.name).unwrap_or_default();
        arena.symbol(&format!(
            "$sound {name}/{} {}.{}",
            key.arity, self.tag, self.count
        ))
    }

    /// Adds `predicate(Original, Name/Arity, Meta, [Location-Clause, ...])`.
    fn add(
        &mut self,
        arena: &mut Arena,
        of: &Predicate,
        meta: Option<Term>,
        clauses: &[(Term, Term)],
    ) {
        let Some((name, arity)) = clauses
            .first()
            .and_then(|c| arena.functor(c.0))
            .map(|f| (f.0, f.1.len()))
        else {
            return;
        };
        let none = arena.make("none", &[]);
        let located: Vec<_> = (of.clauses.iter().zip(clauses))
            .map(|(source, &(head, body))| {
                let clause = arena.app(source.neck, &[head, body]);
                arena.make("-", &[source.location.unwrap_or(none), clause])
            })
            .collect();
        let parts = [
            of.key.to_term(arena),
            Key {
                name,
                arity,
                ..of.key
            }
            .to_term(arena),
            meta.unwrap_or(none),
            arena.list(&located),
        ];
        self.predicates.push(arena.make("predicate", &parts));
    }

    fn take(&mut self, arena: &mut Arena) -> Term {
        arena.list(&std::mem::take(&mut self.predicates))
    }
}

impl Planner {
    /// Takes `options(Tag, OnCycle, Purpose)`, where the purpose is `run`, `audit` or `report`.
    pub fn new(arena: &Arena, options: Term) -> Result<Planner> {
        let Some(("options", &[tag, mode, purpose])) = arena.view(options) else {
            return Err(Error::Domain("planner_options", options));
        };
        let is = |term, word| arena.view(term).is_some_and(|view| view.0 == word);
        Ok(Planner {
            solver: Solver::new(Options {
                raising: is(mode, "error"),
                audit: is(purpose, "audit"),
                reporting: is(purpose, "report"),
            }),
            output: Output {
                tag: arena
                    .as_int(tag)
                    .ok_or(Error::Type("integer", tag))?
                    .to_string(),
                count: 0,
                predicates: Vec::new(),
            },
            versions: emit::Versions::default(),
            copies: flagged::Copies::default(),
        })
    }

    /// Takes a list of `Indicator-Description`. Replies `need(Indicators)` if they name others.
    pub fn define(&mut self, arena: &mut Arena, definitions: Term) -> Result<Option<Term>> {
        for definition in items(arena, definitions)? {
            let Some(("-", &[indicator, description])) = arena.view(definition) else {
                return Err(Error::Type("pair", definition));
            };
            let key = Key::parse(arena, indicator)?;
            self.solver.program.define(arena, key, description)?;
        }
        let complete = self.solver.program.pending().is_empty();
        Ok((!complete).then(|| self.need(arena)))
    }

    fn need(&mut self, arena: &mut Arena) -> Term {
        let keys = self.solver.program.pending().iter();
        let keys: Vec<_> = keys.map(|key| key.to_term(arena)).collect();
        let list = arena.list(&keys);
        arena.make("need", &[list])
    }

    /// Answers a question, or replies `need(Indicators)`.
    ///
    /// | Question | Reply |
    /// | --- | --- |
    /// | `version(Module:Head)` | `version(Module:Name, Effects, Predicates)` or `none` |
    /// | `flagged(Indicator)` | `copy(Module:Name, Predicates)` or `none` |
    /// | `sites(Entries, Indicators)` | `sites(Sites)` |
    /// | `definite(Module:Head)` | `definite(Clauses)` or `none`; see [`definite`] |
    /// | `summaries` | `summaries([summary(Module:Name/Arity, Letters), ...])` |
    pub fn answer(&mut self, arena: &mut Arena, question: Term) -> Result<Term> {
        let reply = match arena.view(question) {
            Some(("version", &[entry])) => self.version(arena, entry)?,
            Some(("flagged", &[indicator])) => self.flagged(arena, indicator)?,
            Some(("sites", &[entries, others])) => self.sites(arena, entries, others)?,
            Some(("definite", &[entry])) => self.definite(arena, entry)?,
            Some(("summaries", [])) => Some(list_summaries(arena)),
            _ => return Err(Error::Domain("planner_question", question)),
        };
        Ok(reply.unwrap_or_else(|| self.need(arena)))
    }

    /// The predicate with clauses behind a name, if it has any. `None` while something is pending.
    fn predicate(&mut self, key: Key) -> Option<Option<usize>> {
        let definition = self.solver.program.resolve(key).1;
        self.solver
            .program
            .pending()
            .is_empty()
            .then_some(match definition {
                Definition::Static(index) | Definition::Tabled(index) => Some(index),
                _ => None,
            })
    }

    /// The complete variant of an entry, if it has clauses. `None` while something is pending.
    fn solved(&mut self, arena: &mut Arena, entry: Term) -> Result<Option<Option<usize>>> {
        let (key, instances) = parse_entry(arena, entry)?;
        let Some(predicate) = self.predicate(key) else {
            return Ok(None);
        };
        let variant = predicate.map(|predicate| self.solver.entry(predicate, &instances));
        if !self.solver.solve(arena) {
            return Ok(None);
        }
        self.solver.refill();
        Ok(Some(variant))
    }

    fn definite(&mut self, arena: &mut Arena, entry: Term) -> Result<Option<Term>> {
        Ok(self.solved(arena, entry)?.map(|variant| {
            match variant.and_then(|variant| definite::clauses(&mut self.solver, arena, variant)) {
                Some(clauses) => arena.make("definite", &[clauses]),
                None => arena.make("none", &[]),
            }
        }))
    }

    fn version(&mut self, arena: &mut Arena, entry: Term) -> Result<Option<Term>> {
        let variant = match self.solved(arena, entry)? {
            Some(Some(variant)) => variant,
            unsolved => return Ok(unsolved.map(|_| arena.make("none", &[]))),
        };
        let predicate = self.solver.variants[variant].predicate;
        let Some((name, effects)) =
            self.versions
                .emit(&mut self.solver, arena, &mut self.output, variant)
        else {
            return Ok(Some(arena.make("none", &[])));
        };
        let name = arena.leaf(name);
        let module = self.solver.program.predicates[predicate].key.module;
        let parts = [
            qualify(arena, module, name),
            effects.to_term(arena),
            self.output.take(arena),
        ];
        Ok(Some(arena.make("version", &parts)))
    }

    fn flagged(&mut self, arena: &mut Arena, indicator: Term) -> Result<Option<Term>> {
        let key = Key::parse(arena, indicator)?;
        Ok(self.predicate(key).map(|predicate| match predicate {
            Some(predicate) => {
                let program = &mut self.solver.program;
                let name = self
                    .copies
                    .emit(program, arena, &mut self.output, predicate);
                let name = arena.leaf(name);
                let module = program.predicates[predicate].key.module;
                let parts = [qualify(arena, module, name), self.output.take(arena)];
                arena.make("copy", &parts)
            }
            None => arena.make("none", &[]),
        }))
    }

    fn sites(&mut self, arena: &mut Arena, entries: Term, others: Term) -> Result<Option<Term>> {
        let entries = items(arena, entries)?.into_iter();
        let entries: Vec<_> = entries
            .map(|entry| parse_entry(arena, entry))
            .collect::<Result<_>>()?;
        let others = items(arena, others)?.into_iter();
        let mut own: Vec<_> = others
            .map(|other| Key::parse(arena, other))
            .collect::<Result<_>>()?;
        own.extend(entries.iter().map(|entry| entry.0));
        for &key in &own {
            self.solver.program.resolve(key);
        }
        let predicates: Option<Vec<_>> = entries
            .iter()
            .map(|entry| self.predicate(entry.0))
            .collect();
        let Some(predicates) = predicates else {
            return Ok(None);
        };
        let mut roots = Vec::new();
        for (predicate, (_, instances)) in predicates.into_iter().zip(&entries) {
            roots.extend(predicate.map(|predicate| self.solver.entry(predicate, instances)));
            self.solver.refill();
            self.solver.solve(arena);
        }
        if !self.solver.solve(arena) {
            return Ok(None);
        }
        let sites = sites::report(&mut self.solver, arena, &roots, &own);
        let list = arena.list(&sites);
        Ok(Some(arena.make("sites", &[list])))
    }
}

fn items(arena: &Arena, list: Term) -> Result<Vec<Term>> {
    arena.items(list).ok_or(Error::Type("list", list))
}

fn parse_entry(arena: &Arena, entry: Term) -> Result<(Key, Vec<Instance>)> {
    let instance = |&arg: &Term| {
        let named = |(name, _): &(&str, Instance)| arena.view(arg) == Some((name, &[]));
        Instance::NAMED.into_iter().find(named).map(|found| found.1)
    };
    let parse = || {
        let (module, head) = qualified(arena, entry)?;
        let instances: Option<Vec<_>> = arena.functor(head)?.1.iter().map(instance).collect();
        Key::of_goal(arena, module, head).zip(instances)
    };
    parse().ok_or(Error::Domain("entry", entry))
}

fn list_summaries(arena: &mut Arena) -> Term {
    let describe = |(module, name, arity, summary): (&str, &str, usize, Summary)| {
        let key = Key {
            module: arena.symbol(module),
            name: arena.symbol(name),
            arity,
        };
        let kind = match summary {
            Summary::Pure(letters) | Summary::Acting(letters) => {
                let letters = arena.make(letters, &[]);
                arena.make("letters", &[letters])
            }
            _ => arena.make(&format!("{summary:?}").to_lowercase(), &[]),
        };
        let indicator = key.to_term(arena);
        arena.make("summary", &[indicator, kind])
    };
    let all: Vec<_> = summaries::all().map(describe).collect();
    let list = arena.list(&all);
    arena.make("summaries", &[list])
}
