//! From analysed variants to what the host needs: clauses to compile, and verdicts to report.
//!
//! The host talks to a [`Planner`] in terms. It does no I/O and calls nothing back: when it lacks
//! a predicate it replies `need(Indicators)`, and the host repeats its request with them.

mod definite;
mod effects;
mod emit;
mod places;
mod sites;
mod typed;

use crate::analysis::program::{qualified, Definition, Key};
use crate::analysis::solver::{Instance, Options, Solver};
use crate::analysis::summaries::{self, Summary};
use crate::error::{Error, Result};
use crate::term::{Arena, Term};
use effects::Profiles;
use emit::{Version, Writer};

/// Plans the entries of the programs that share one set of options.
pub struct Planner {
    solver: Solver,
    profiles: Profiles,
    /// An entry of a running program has gone over its budget.
    is_spent: bool,
}

impl Planner {
    /// Takes `options(OnCycle, Purpose)`, where the purpose is `run`, `audit` or `report`.
    /// More arguments, `undone` or `lasting`, say that unknown goals may make such changes in place.
    pub fn new(arena: &Arena, options: Term) -> Result<Planner> {
        let Some(("options", &[mode, purpose, ref more @ ..])) = arena.view(options) else {
            return Err(Error::Domain("planner_options", options));
        };
        let is = |term, word| arena.view(term).is_some_and(|view| view.0 == word);
        Ok(Planner {
            solver: Solver::new(Options {
                raising: is(mode, "error"),
                audit: is(purpose, "audit"),
                reporting: is(purpose, "report"),
                updates: !more.is_empty(),
                lasting_updates: more.iter().any(|&kind| is(kind, "lasting")),
            }),
            profiles: Profiles::default(),
            is_spent: false,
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
    /// | `entry(Indicator)` | `version(Kind, Variant)` for any call with the flag on, or `none` |
    /// | `shaped(Module:Head)` | `variant(Variant)` for these instances, or `none` |
    /// | `effects(Variant)` | `effects(Names)` |
    /// | `unflagged(Variant)`, `flagged(Variant, Numbers)` | `clauses(Clauses)`; see [`emit`] |
    /// | `sites(Entries, Indicators)` | `sites(Sites)` |
    /// | `definite(Module:Head)` | `definite(Name, Rules, Clauses)` or `none`; see [`definite`] |
    /// | `summaries` | `summaries([summary(Module:Name/Arity, Letters), ...])` |
    pub fn answer(&mut self, arena: &mut Arena, question: Term) -> Result<Term> {
        let reply = match arena.view(question) {
            Some(("entry", &[indicator])) => self.entry(arena, indicator)?,
            Some(("shaped", &[entry])) => self.shaped(arena, entry)?,
            Some(("effects", &[variant])) => Some(self.effects(arena, variant)?),
            Some(("unflagged", &[variant])) => {
                Some(self.clauses(arena, variant, Version::Unflagged)?)
            }
            Some(("flagged", &[variant, numbers])) => {
                let numbers = items(arena, numbers)?.into_iter();
                let numbers: Vec<_> = numbers.filter_map(|number| arena.as_int(number)).collect();
                Some(self.clauses(arena, variant, Version::Flagged(&numbers))?)
            }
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

    /// The complete variant of a call, if it has clauses. `None` while something is pending.
    fn solved(
        &mut self,
        arena: &mut Arena,
        key: Key,
        instances: Option<&[Instance]>,
    ) -> Option<Option<usize>> {
        if self.is_spent {
            return Some(None);
        }
        let variant = self.predicate(key)?.map(|predicate| match instances {
            Some(instances) => self.solver.entry(predicate, instances),
            None => self.solver.any_call(predicate),
        });
        self.solver.solve(arena).then_some(())?;
        // Code that is only half analysed passes many gates, and is slower than the flag alone.
        // Later entries would share it.
        self.is_spent |= !self.solver.has_work_left() && !self.solver.options.reporting;
        let variant = variant.filter(|_| !self.is_spent);
        self.solver.refill();
        if let Some(variant) = variant {
            self.profiles.find(&self.solver, variant);
        }
        Some(variant)
    }

    fn definite(&mut self, arena: &mut Arena, entry: Term) -> Result<Option<Term>> {
        let (key, instances) = parse_entry(arena, entry)?;
        let Some(variant) = self.solved(arena, key, Some(&instances)) else {
            return Ok(None);
        };
        let found = variant.and_then(|variant| {
            let checks = self.profiles.get(variant)?.effects.checks;
            definite::program(&mut self.solver, arena, (variant, &instances), checks)
        });
        let is_complete = self.solver.program.pending().is_empty();
        Ok(is_complete.then(|| found.unwrap_or_else(|| arena.make("none", &[]))))
    }

    fn writer<'a>(
        &'a self,
        arena: &'a mut Arena,
        version: Version<'a>,
        caller: Option<usize>,
    ) -> Writer<'a> {
        Writer {
            solver: &self.solver,
            profiles: &self.profiles,
            arena,
            version,
            caller,
            bindings: 0,
        }
    }

    fn entry(&mut self, arena: &mut Arena, indicator: Term) -> Result<Option<Term>> {
        let key = Key::parse(arena, indicator)?;
        Ok(self.solved(arena, key, None).map(|variant| {
            let writer = self.writer(arena, Version::Flagged(&[]), None);
            match variant
                .and_then(|variant| writer.kind(variant))
                .zip(variant)
            {
                Some((kind, variant)) => {
                    let parts = [arena.make(kind, &[]), arena.int(variant as i64)];
                    arena.make("version", &parts)
                }
                None => arena.make("none", &[]),
            }
        }))
    }

    fn shaped(&mut self, arena: &mut Arena, entry: Term) -> Result<Option<Term>> {
        let (key, instances) = parse_entry(arena, entry)?;
        Ok(self
            .solved(arena, key, Some(&instances))
            .map(|variant| match variant {
                Some(variant) => {
                    let number = arena.int(variant as i64);
                    arena.make("variant", &[number])
                }
                None => arena.make("none", &[]),
            }))
    }

    /// A variant that the host has been told of, and its profile.
    fn known(&self, arena: &Arena, variant: Term) -> Result<(usize, effects::Profile)> {
        let number = arena
            .as_int(variant)
            .and_then(|number| usize::try_from(number).ok());
        let found = number.and_then(|number| Some((number, self.profiles.get(number)?)));
        found.ok_or(Error::Domain("variant", variant))
    }

    fn effects(&self, arena: &mut Arena, variant: Term) -> Result<Term> {
        let (number, profile) = self.known(arena, variant)?;
        let named = [
            ("exposes", self.solver.variants[number].traits.exposes),
            ("mutates", self.solver.variants[number].traits.mutates),
            ("hooks", profile.effects.hooks),
            (
                "loses",
                profile.effects.loops && profile.effects.loss > profile.effects.gain,
            ),
            ("needs_flag", profile.effects.needs_flag),
            ("switches", profile.effects.switches),
            ("checks", profile.effects.checks),
            ("loops", profile.effects.loops),
            ("pays", profile.pays_unflagged()),
            ("improves", profile.improves),
        ];
        let present = named.into_iter().filter(|effect| effect.1);
        let names: Vec<_> = present.map(|effect| arena.make(effect.0, &[])).collect();
        let list = arena.list(&names);
        Ok(arena.make("effects", &[list]))
    }

    fn clauses(&self, arena: &mut Arena, variant: Term, version: Version) -> Result<Term> {
        let (number, profile) = self.known(arena, variant)?;
        if matches!(version, Version::Unflagged) && profile.effects.needs_flag {
            return Err(Error::Domain("unflagged_variant", variant));
        }
        let clauses = self.writer(arena, version, Some(number)).clauses(number);
        Ok(arena.make("clauses", &[clauses]))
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
        let (mut roots, mut calls) = (Vec::new(), Vec::new());
        for (predicate, (_, instances)) in predicates.into_iter().zip(&entries) {
            roots.extend(predicate.map(|predicate| self.solver.entry(predicate, instances)));
            calls.extend(predicate.map(|predicate| (predicate, &instances[..])));
            self.solver.refill();
            self.solver.solve(arena);
        }
        if !self.solver.solve(arena) {
            return Ok(None);
        }
        let bounded = typed::Bounded::find(&mut self.solver.program, arena, &calls);
        if !self.solver.program.pending().is_empty() {
            return Ok(None);
        }
        let sites = sites::report(&mut self.solver, arena, &roots, &own, bounded);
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
