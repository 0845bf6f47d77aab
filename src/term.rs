//! Finite Prolog terms in an arena.
//!
//! Arguments are added before the term that holds them, so no term is cyclic and a pass in
//! order of `Term` visits children first. A subterm may have many parents: a walk that does not
//! remember what it has seen can take exponential time.

use rustc_hash::FxHashMap;

/// A term of an [`Arena`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

impl Term {
    /// The position in the arena, for side tables.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A constant, or the name of a compound. Two symbols are equal exactly if they unify.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);

impl Symbol {
    /// Differs from every symbol of an arena, and must not be looked up in one.
    pub const NONE: Symbol = Symbol(u32::MAX);

    /// The position in the symbol table, for side tables.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What the core knows about a symbol.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// A text atom. The list constructor is the atom `[|]`.
    Atom(Box<str>),
    /// The empty list, which is no atom.
    Nil,
    /// An integer that fits 64 bits.
    Int(i64),
    /// A string.
    Text(Box<str>),
    /// Any other constant. The number is the host's key for it.
    Opaque(u32),
}

/// The outermost layer of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node<'a> {
    /// A variable, by number.
    Var(u32),
    /// A constant.
    Const(Symbol),
    /// A compound. `foo()` has no arguments and differs from the constant `foo`.
    App(Symbol, &'a [Term]),
}

#[derive(Clone, Copy)]
enum Stored {
    Var(u32),
    Const(Symbol),
    App {
        name: Symbol,
        start: u32,
        arity: u32,
        ground: bool,
    },
}

/// Owns terms and their symbols.
#[derive(Clone, Default)]
pub struct Arena {
    nodes: Vec<Stored>,
    args: Vec<Term>,
    constants: Vec<Constant>,
    symbols: FxHashMap<Constant, Symbol>,
}

fn narrow(index: usize) -> u32 {
    u32::try_from(index).expect("an arena holds fewer than 2^32 items")
}

impl Arena {
    /// The number of terms.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Whether no term has been added.
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    /// The symbol for a constant, the same each time.
    pub fn intern(&mut self, constant: Constant) -> Symbol {
        if let Some(&symbol) = self.symbols.get(&constant) {
            return symbol;
        }
        let symbol = Symbol(narrow(self.constants.len()));
        self.constants.push(constant.clone());
        self.symbols.insert(constant, symbol);
        symbol
    }

    /// The symbol for an atom.
    pub fn symbol(&mut self, name: &str) -> Symbol {
        self.intern(Constant::Atom(name.into()))
    }

    /// What a symbol stands for.
    pub fn constant(&self, symbol: Symbol) -> &Constant {
        &self.constants[symbol.index()]
    }

    /// The text of a symbol that is an atom.
    pub fn name(&self, symbol: Symbol) -> Option<&str> {
        match self.constant(symbol) {
            Constant::Atom(name) => Some(name),
            _ => None,
        }
    }

    fn push(&mut self, node: Stored) -> Term {
        self.nodes.push(node);
        Term(narrow(self.nodes.len() - 1))
    }

    /// Adds an occurrence of a variable.
    pub fn var(&mut self, number: u32) -> Term {
        self.push(Stored::Var(number))
    }

    /// Adds a constant.
    pub fn leaf(&mut self, symbol: Symbol) -> Term {
        self.push(Stored::Const(symbol))
    }

    /// Adds a compound.
    pub fn app(&mut self, name: Symbol, args: &[Term]) -> Term {
        let node = Stored::App {
            name,
            start: narrow(self.args.len()),
            arity: narrow(args.len()),
            ground: args.iter().all(|&arg| self.is_ground(arg)),
        };
        self.args.extend_from_slice(args);
        self.push(node)
    }

    /// Adds a goal: a compound, or a constant if there are no arguments.
    pub fn callable(&mut self, name: Symbol, args: &[Term]) -> Term {
        if args.is_empty() {
            self.leaf(name)
        } else {
            self.app(name, args)
        }
    }

    /// Adds `name(args...)`, or the atom `name` if there are no arguments.
    pub fn make(&mut self, name: &str, args: &[Term]) -> Term {
        let name = self.symbol(name);
        self.callable(name, args)
    }

    /// Adds an integer.
    pub fn int(&mut self, value: i64) -> Term {
        let symbol = self.intern(Constant::Int(value));
        self.leaf(symbol)
    }

    /// Adds a proper list.
    pub fn list(&mut self, items: &[Term]) -> Term {
        let (nil, cons) = (self.intern(Constant::Nil), self.symbol("[|]"));
        let end = self.leaf(nil);
        items
            .iter()
            .rev()
            .fold(end, |tail, &item| self.app(cons, &[item, tail]))
    }

    /// The outermost layer of a term.
    pub fn node(&self, term: Term) -> Node<'_> {
        match self.nodes[term.index()] {
            Stored::Var(number) => Node::Var(number),
            Stored::Const(symbol) => Node::Const(symbol),
            Stored::App {
                name, start, arity, ..
            } => Node::App(name, &self.args[start as usize..][..arity as usize]),
        }
    }

    /// Whether a term has no variables. Takes constant time.
    pub fn is_ground(&self, term: Term) -> bool {
        match self.nodes[term.index()] {
            Stored::Var(_) => false,
            Stored::Const(_) => true,
            Stored::App { ground, .. } => ground,
        }
    }

    /// The name and arguments of a constant or a compound.
    pub fn functor(&self, term: Term) -> Option<(Symbol, &[Term])> {
        match self.node(term) {
            Node::Var(_) => None,
            Node::Const(name) => Some((name, &[])),
            Node::App(name, args) => Some((name, args)),
        }
    }

    /// As [`Arena::functor`], with the name as text, for matching on slices.
    pub fn view(&self, term: Term) -> Option<(&str, &[Term])> {
        let (name, args) = self.functor(term)?;
        Some((self.name(name)?, args))
    }

    /// The value of a term that is a 64-bit integer.
    pub fn as_int(&self, term: Term) -> Option<i64> {
        match self.node(term) {
            Node::Const(symbol) => match self.constant(symbol) {
                Constant::Int(value) => Some(*value),
                _ => None,
            },
            _ => None,
        }
    }

    /// The items of a proper list.
    pub fn items(&self, mut list: Term) -> Option<Vec<Term>> {
        let mut items = Vec::new();
        while let Some(("[|]", &[item, tail])) = self.view(list) {
            items.push(item);
            list = tail;
        }
        matches!(self.node(list), Node::Const(end) if *self.constant(end) == Constant::Nil)
            .then_some(items)
    }
}
