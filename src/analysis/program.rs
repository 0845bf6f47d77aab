//! The predicates that the host has described so far.

use super::summaries::{self, goal_arguments, is_control, Summary};
use crate::error::{Error, Result};
use crate::term::{Arena, Node, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// A predicate with a larger clause keeps all its checks. Ground subterms count as one node.
const MAX_CLAUSE_NODES: usize = 50_000;
const MAX_CLAUSE_VARIABLES: u32 = 4_000;
const MAX_CLAUSE_DEPTH: usize = 5_000;
/// A longer chain of imports is a cycle.
const MAX_IMPORTS: usize = 16;

/// A predicate indicator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    /// The module that names it.
    pub module: Symbol,
    /// Its name.
    pub name: Symbol,
    /// Its arity.
    pub arity: usize,
}

impl Key {
    /// The predicate that a goal calls.
    pub fn of_goal(arena: &Arena, module: Symbol, goal: Term) -> Option<Key> {
        let (name, args) = arena.functor(goal)?;
        let arity = args.len();
        arena.name(name).map(|_| Key {
            module,
            name,
            arity,
        })
    }

    /// Reads `Module:Name/Arity`.
    pub fn parse(arena: &Arena, term: Term) -> Result<Key> {
        let parts = || {
            let (module, indicator) = qualified(arena, term)?;
            let ("/", &[name, arity]) = arena.view(indicator)? else {
                return None;
            };
            Some(Key {
                module,
                name: arena.functor(name)?.0,
                arity: arena.as_int(arity)?.try_into().ok()?,
            })
        };
        parts().ok_or(Error::Type("predicate_indicator", term))
    }

    /// Writes `Module:Name/Arity`.
    pub fn to_term(self, arena: &mut Arena) -> Term {
        let parts = [arena.leaf(self.name), arena.int(self.arity as i64)];
        let indicator = arena.make("/", &parts);
        qualify(arena, self.module, indicator)
    }
}

/// The parts of `Module:Term`, if the module is an atom.
pub fn qualified(arena: &Arena, term: Term) -> Option<(Symbol, Term)> {
    let (":", &[module, inner]) = arena.view(term)? else {
        return None;
    };
    match arena.node(module) {
        Node::Const(module) if arena.name(module).is_some() => Some((module, inner)),
        _ => None,
    }
}

/// Writes `Module:Term`.
pub fn qualify(arena: &mut Arena, module: Symbol, term: Term) -> Term {
    let module = arena.leaf(module);
    arena.make(":", &[module, term])
}

/// What a call of a predicate runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Definition {
    /// The host has not been asked yet.
    Pending,
    /// Clauses that stay as they are until the host says otherwise.
    Static(usize),
    /// A tabled predicate that is sound under its own name.
    Tabled(usize),
    /// Facts that are not analysed one by one.
    Facts(Facts),
    /// A goal that does nothing. The host withdraws all code when that changes.
    Idle,
    /// A predicate with a summary.
    Builtin(Summary),
    /// A predicate with a clause over the limits.
    TooLarge,
    /// Anything else.
    Unknown,
}

/// What holds for every fact of a predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Facts {
    /// No fact has a variable.
    pub ground: bool,
    /// No fact repeats a variable.
    pub linear: bool,
    /// The program may add a clause of which that is not true. The host then withdraws all code.
    pub may_change: bool,
}

#[derive(Clone, Copy)]
enum Entry {
    Here(Definition),
    Imported { from: Key, on_demand: bool },
}

/// One clause, as the host compiled it.
#[derive(Clone, Copy, Debug)]
pub struct Clause {
    /// `:-`, `=>` or `?=>`.
    pub neck: Symbol,
    /// Whether the head is matched and not unified.
    pub single_sided: bool,
    /// The head.
    pub head: Term,
    /// The body.
    pub body: Term,
    /// The number of its first variable. The others follow it.
    pub first_variable: u32,
    /// How many variables it has.
    pub variables: u32,
    /// Where the host says it came from.
    pub location: Option<Term>,
}

/// A predicate with clauses.
pub struct Predicate {
    /// Its name in the module that defines it.
    pub key: Key,
    /// Its clauses, in order.
    pub clauses: Vec<Clause>,
    /// Whether a call by name passes a wrapper.
    pub wrapped: bool,
    /// Whether the program may change its clauses. The host then withdraws all code.
    pub may_change: bool,
    /// Its `meta_predicate` declaration.
    pub meta: Option<Term>,
    /// For each argument, whether a call qualifies it with a module.
    pub qualifies: Vec<bool>,
    /// For each argument, whether it may be called.
    pub called: Vec<bool>,
    /// The predicates that its clauses name.
    pub callees: Vec<Key>,
}

/// An argument of a predicate that is passed on as an argument of another.
struct Flow {
    from: (usize, usize),
    to: (Key, usize),
}

/// The predicates described so far, and those still to be described.
#[derive(Default)]
pub struct Program {
    entries: FxHashMap<Key, Entry>,
    /// The predicates with clauses.
    pub predicates: Vec<Predicate>,
    pending: Vec<Key>,
    flows: Vec<Flow>,
    asserted: FxHashSet<Key>,
    built_in: FxHashSet<Key>,
}

impl Program {
    /// Follows imports to the definition, noting the predicate as pending if it is new.
    pub fn resolve(&mut self, mut key: Key) -> (Key, Definition) {
        for _ in 0..MAX_IMPORTS {
            let entry = *self.entries.entry(key).or_insert_with(|| {
                self.pending.push(key);
                Entry::Here(Definition::Pending)
            });
            match entry {
                Entry::Here(definition) => return (key, definition),
                // An assert before the first call would hide the library's predicate.
                Entry::Imported { on_demand, .. } if on_demand && self.asserted.contains(&key) => {
                    break
                }
                Entry::Imported { from, .. } => key = from,
            }
        }
        (key, Definition::Unknown)
    }

    /// Whether a definition is that of the system or its libraries, with a summary or without.
    pub fn is_built_in(&self, key: Key) -> bool {
        self.built_in.contains(&key)
    }

    /// The predicates that the host must describe before the analysis can go on.
    pub fn pending(&mut self) -> &[Key] {
        let entries = &self.entries;
        self.pending
            .retain(|key| matches!(entries[key], Entry::Here(Definition::Pending)));
        &self.pending
    }

    /// Takes the host's description of a predicate; see `prolog/safe_unify/fast/describe.pl`.
    pub fn define(&mut self, arena: &Arena, key: Key, description: Term) -> Result<()> {
        let malformed = Error::Domain("predicate_description", description);
        let entry = match arena.view(description).ok_or(malformed)? {
            (kind @ ("imported" | "autoloaded"), &[source]) => {
                let module_and_name = qualified(arena, source)
                    .map_or((arena.functor(source), None), |(module, name)| {
                        (Some((module, &[][..])), arena.functor(name))
                    });
                let from = Key {
                    module: module_and_name.0.ok_or(malformed)?.0,
                    name: module_and_name.1.map_or(key.name, |(name, _)| name),
                    ..key
                };
                self.resolve(from);
                let on_demand = kind == "autoloaded";
                Entry::Imported { from, on_demand }
            }
            (kind @ ("clauses" | "sound" | "stable"), &[meta, clauses]) => {
                let added = self.add(arena, key, Some(meta), clauses, kind != "clauses")?;
                if let Some(index) = added {
                    self.predicates[index].may_change = kind == "stable";
                }
                Entry::Here(added.map_or(Definition::TooLarge, Definition::Static))
            }
            ("tabled", &[clauses]) => {
                let added = self.add(arena, key, None, clauses, true)?;
                Entry::Here(added.map_or(Definition::TooLarge, Definition::Tabled))
            }
            (kind @ ("facts" | "table"), class) => {
                let class = class.first().and_then(|&class| arena.view(class));
                Entry::Here(Definition::Facts(Facts {
                    ground: matches!(class, Some(("ground", []))),
                    linear: matches!(class, Some(("ground" | "linear", []))),
                    may_change: kind == "facts",
                }))
            }
            ("builtin", []) => {
                self.built_in.insert(key);
                let names = arena.name(key.module).zip(arena.name(key.name));
                let found = names.and_then(|(m, name)| summaries::find(m, name, key.arity));
                Entry::Here(found.map_or(Definition::Unknown, Definition::Builtin))
            }
            ("idle", []) => Entry::Here(Definition::Idle),
            ("unknown", []) => Entry::Here(Definition::Unknown),
            _ => return Err(malformed),
        };
        self.entries.insert(key, entry);
        Ok(())
    }

    fn add(
        &mut self,
        arena: &Arena,
        key: Key,
        meta: Option<Term>,
        list: Term,
        wrapped: bool,
    ) -> Result<Option<usize>> {
        let mut clauses = Vec::new();
        for term in arena.items(list).ok_or(Error::Type("list", list))? {
            match parse_clause(arena, key, term)? {
                Some(clause) => clauses.push(clause),
                None => return Ok(None),
            }
        }
        let specs = meta.and_then(|meta| arena.functor(meta));
        let specs = specs.filter(|(_, specs)| specs.len() == key.arity && key.arity > 0);
        let mut qualifies = vec![false; key.arity];
        for (slot, &spec) in qualifies.iter_mut().zip(specs.map_or(&[][..], |s| s.1)) {
            *slot = arena.as_int(spec).is_some()
                || matches!(arena.view(spec), Some((":" | "^" | "//", [])));
        }
        let index = self.predicates.len();
        self.predicates.push(Predicate {
            key,
            clauses: Vec::new(),
            wrapped,
            may_change: false,
            meta: meta.filter(|_| qualifies.contains(&true)),
            called: qualifies.clone(),
            qualifies,
            callees: Vec::new(),
        });
        let mut callees = FxHashSet::default();
        for clause in &clauses {
            self.scan(arena, index, clause, &mut callees);
        }
        self.predicates[index].clauses = clauses;
        Ok(Some(index))
    }

    /// Notes what a clause calls, what it asserts, and where its arguments go.
    fn scan(&mut self, arena: &Arena, index: usize, clause: &Clause, seen: &mut FxHashSet<Key>) {
        let head = arena.functor(clause.head).map_or(&[][..], |head| head.1);
        let position = |term: Term| {
            let variable = |term| match (arena.node(term), arena.view(term)) {
                (Node::Var(number), _) => Some(number),
                (_, Some((":", &[_, inner]))) => match arena.node(inner) {
                    Node::Var(number) => Some(number),
                    _ => None,
                },
                _ => None,
            };
            let wanted = variable(term)?;
            head.iter().position(|&arg| variable(arg) == Some(wanted))
        };
        let module = self.predicates[index].key.module;
        for_each_goal(arena, module, clause.body, &mut |module, goal| {
            let closure = match arena.view(goal) {
                Some(("call" | "phrase" | "call_dcg", &[closure, ..])) => closure,
                _ => goal,
            };
            if let Some(argument) = position(closure) {
                self.predicates[index].called[argument] = true;
            }
            let (Some((name, args)), Some(key)) =
                (arena.view(goal), Key::of_goal(arena, module, goal))
            else {
                return;
            };
            if is_control(name, args.len()) {
                return;
            }
            if seen.insert(key) {
                self.resolve(key);
                self.predicates[index].callees.push(key);
            }
            if let ("assert" | "asserta" | "assertz" | "retractall", &[clause, ..]) = (name, args) {
                let (module, head) = match arena.view(clause) {
                    Some((":-", &[head, _])) => qualified(arena, head).unwrap_or((module, head)),
                    _ => qualified(arena, clause).unwrap_or((module, clause)),
                };
                self.asserted.extend(Key::of_goal(arena, module, head));
            }
            for (to, &arg) in args.iter().enumerate() {
                self.flows.extend(position(arg).map(|from| Flow {
                    from: (index, from),
                    to: (key, to),
                }));
            }
        });
    }

    /// Marks the arguments that are passed on to be called. Call it when nothing is pending.
    /// This steers precision only.
    pub fn find_called_arguments(&mut self) {
        let mut sources: FxHashMap<(usize, usize), Vec<(usize, usize)>> = FxHashMap::default();
        for Flow { from, to } in std::mem::take(&mut self.flows) {
            if let (_, Definition::Static(callee)) = self.resolve(to.0) {
                sources.entry((callee, to.1)).or_default().push(from);
            }
        }
        let is_called =
            |&(index, argument): &(usize, usize)| self.predicates[index].called[argument];
        let mut work: Vec<_> = sources.keys().copied().filter(is_called).collect();
        while let Some((index, argument)) = work.pop() {
            self.predicates[index].called[argument] = true;
            work.extend(sources.remove(&(index, argument)).unwrap_or_default());
        }
    }
}

/// Visits every goal of a body, control constructs and the goals inside them included.
pub fn for_each_goal(
    arena: &Arena,
    module: Symbol,
    body: Term,
    visit: &mut dyn FnMut(Symbol, Term),
) {
    let mut work = vec![(module, body)];
    while let Some((module, goal)) = work.pop() {
        if let Some(inner) = qualified(arena, goal) {
            work.push(inner);
            continue;
        }
        visit(module, goal);
        if let Some((name, args)) = arena.view(goal) {
            let goals = goal_arguments(name, args.len()).iter().rev();
            work.extend(goals.map(|&index| (module, args[index])));
        }
    }
}

/// Returns `None` for a clause over the limits.
fn parse_clause(arena: &Arena, key: Key, term: Term) -> Result<Option<Clause>> {
    let (location, term) = match arena.view(term) {
        Some(("-", &[location, clause])) => (Some(location), clause),
        _ => (None, term),
    };
    let malformed = Error::Type("clause", term);
    let Some((neck @ (":-" | "=>" | "?=>"), &[head, body])) = arena.view(term) else {
        return Err(malformed);
    };
    if Key::of_goal(arena, key.module, head) != Some(key) {
        return Err(malformed);
    }
    let (mut first, mut last, mut nodes) = (u32::MAX, 0, 0);
    let mut work = vec![(head, false, 0), (body, true, 0)];
    while let Some((term, is_goal, depth)) = work.pop() {
        nodes += 1;
        if nodes > MAX_CLAUSE_NODES || depth > MAX_CLAUSE_DEPTH {
            return Ok(None);
        }
        match arena.node(term) {
            Node::Var(number) => (first, last) = (first.min(number), last.max(number + 1)),
            Node::App(name, args) if is_goal || !arena.is_ground(term) => {
                let name = arena.name(name).unwrap_or_default();
                let goals = goal_arguments(name, args.len());
                work.extend(args.iter().enumerate().map(|(index, &arg)| {
                    let is_goal = is_goal && (name == ":" || goals.contains(&index));
                    (arg, is_goal, depth + 1)
                }));
            }
            _ => {}
        }
    }
    let variables = last.saturating_sub(first);
    Ok((variables <= MAX_CLAUSE_VARIABLES).then_some(Clause {
        neck: arena.functor(term).ok_or(malformed)?.0,
        single_sided: neck != ":-",
        head,
        body,
        first_variable: if variables == 0 { 0 } else { first },
        variables,
        location,
    }))
}
