//! Modes, modings with unknowns, and their form as terms.

use rustc_hash::FxHashSet;

use super::classes::arguments;
use super::program::{indicator, is_atom, list_items, Program, GROUNDED, UNDEFINED};
use crate::error::{Error, Result};
use crate::term::{Arena, Node, Term};

/// The mode of an argument position.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// `+`
    Input,
    /// `-`
    Output,
    /// `?`
    Neutral,
}

impl Mode {
    /// The modes of a moding.
    pub const TWO: &'static [Mode] = &[Mode::Input, Mode::Output];
    /// The modes of a 3-moding.
    pub const THREE: &'static [Mode] = &[Mode::Input, Mode::Output, Mode::Neutral];
    /// The modes of a 3-moding without outputs.
    pub const NO_OUTPUT: &'static [Mode] = &[Mode::Input, Mode::Neutral];

    /// The atom that stands for it.
    pub fn name(self) -> &'static str {
        match self {
            Mode::Input => "+",
            Mode::Output => "-",
            Mode::Neutral => "?",
        }
    }
}

/// The two modings that a condition may read. One that it does not read is left empty.
#[derive(Clone, Default)]
pub struct Modings<T> {
    /// Says which arguments are ground: for well-modedness and weak linearity.
    pub groundness: T,
    /// Says where variables may repeat: for tidiness and nice modedness.
    pub linearity: T,
}

impl<T> Modings<T> {
    /// Transforms both, `groundness` first.
    pub fn map<'a, U>(&'a self, mut transform: impl FnMut(&'a T) -> U) -> Modings<U> {
        Modings {
            groundness: transform(&self.groundness),
            linearity: transform(&self.linearity),
        }
    }
}

/// The mode of each position.
pub type Moding = Vec<Mode>;

/// What is known about the mode of a position.
#[derive(Clone, Copy)]
pub enum Slot {
    /// It is given.
    Given(Mode),
    /// It is asked for, by the variable with this number.
    Asked(u32),
    /// Any mode will do, and solutions that differ only here count as one.
    Free,
}

/// A moding with unknowns.
#[derive(Clone, Default)]
pub struct Pattern {
    /// One for each position.
    pub slots: Vec<Slot>,
    /// The modes that an unknown may take.
    pub allowed: &'static [Mode],
}

impl Pattern {
    /// Leaves the modes of all predicates free.
    pub fn free(program: &Program, allowed: &'static [Mode]) -> Self {
        let mut slots = vec![Slot::Free; program.positions];
        slots[UNDEFINED] = Slot::Given(Mode::Input);
        // Ground facts are well-moded under any mode, so take the one that demands least.
        slots[GROUNDED] = Slot::Given(if allowed == Mode::THREE {
            Mode::Output
        } else if allowed == Mode::NO_OUTPUT {
            Mode::Neutral
        } else {
            Mode::Input
        });
        Self { slots, allowed }
    }

    /// Reads a list with one term for each predicate, in any order. `=/2` may be among them.
    pub fn read(
        arena: &Arena,
        program: &Program,
        moding: Term,
        allowed: &'static [Mode],
    ) -> Result<Self> {
        let mut pattern = Self::free(program, allowed);
        let mut named = FxHashSet::default();
        for item in list_items(arena, moding)? {
            let predicate = indicator(arena, item)?;
            let positions = program
                .positions_of(predicate)
                .filter(|_| named.insert(predicate));
            let positions = positions.ok_or(Error::Domain("moding", moding))?;
            for (position, &arg) in positions.zip(arguments(arena, item)) {
                let is_named = |mode: &&Mode| is_atom(arena, arg, mode.name());
                pattern.slots[position] = match (arena.node(arg), allowed.iter().find(is_named)) {
                    (Node::Var(number), _) => Slot::Asked(number),
                    (_, Some(&mode)) => Slot::Given(mode),
                    _ => return Err(Error::Domain("mode", arg)),
                };
            }
        }
        if program
            .predicates
            .iter()
            .all(|predicate| named.contains(predicate))
        {
            Ok(pattern)
        } else {
            Err(Error::Domain("moding", moding))
        }
    }

    /// All the modings that fit. Meant for patterns where only `=/2` is free.
    pub fn completions(&self) -> Result<Vec<Moding>> {
        let mut modings = vec![Vec::with_capacity(self.slots.len())];
        for slot in &self.slots {
            match *slot {
                Slot::Given(mode) => modings.iter_mut().for_each(|moding| moding.push(mode)),
                Slot::Asked(_) => return Err(Error::Instantiation),
                Slot::Free => {
                    let extend = |moding: &Moding| {
                        let longer = self
                            .allowed
                            .iter()
                            .map(|&mode| [moding, &[mode][..]].concat());
                        longer.collect::<Vec<_>>()
                    };
                    modings = modings.iter().flat_map(extend).collect();
                }
            }
        }
        Ok(modings)
    }
}

/// A moding as a list of terms, with one for `=/2` if that is called.
pub fn write_moding(arena: &mut Arena, program: &Program, moding: &[Mode]) -> Term {
    let mut predicates = program.predicates.clone();
    if program.calls_equals && !predicates.contains(&program.equals) {
        predicates.push(program.equals);
    }
    let mut items = Vec::new();
    for predicate in predicates {
        let modes = &moding[program.positions_of(predicate).expect("it has modes")];
        let args: Vec<Term> = modes
            .iter()
            .map(|mode| arena.make(mode.name(), &[]))
            .collect();
        items.push(arena.callable(predicate.0, &args));
    }
    arena.list(&items)
}
