//! The deciders of NSTO and WNSTO against a naive exploration of all runs of MMA.
//!
//! `PAPER_CASES` sets the number of random problems.

use std::collections::{BTreeSet, HashMap, HashSet};

use fastrand::Rng;
use safe_unify::error::Interrupt;
use safe_unify::paper::meter::Meter;
use safe_unify::paper::nsto::{nsto, wnsto};
use safe_unify::term::{Arena, Term};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Tree {
    Var(u32),
    App(&'static str, Vec<Tree>),
}
use Tree::{App, Var};

type Equations = BTreeSet<(Tree, Tree)>;

impl Tree {
    fn contains(&self, variable: u32) -> bool {
        match self {
            Var(other) => *other == variable,
            App(_, args) => args.iter().any(|arg| arg.contains(variable)),
        }
    }

    fn substitute(&self, variable: u32, value: &Tree) -> Tree {
        match self {
            Var(other) if *other == variable => value.clone(),
            Var(_) => self.clone(),
            App(name, args) => App(
                name,
                args.iter().map(|a| a.substitute(variable, value)).collect(),
            ),
        }
    }

    fn store(&self, arena: &mut Arena, shared: &mut HashMap<Tree, Term>, share: bool) -> Term {
        if let Some(&term) = shared.get(self).filter(|_| share) {
            return term;
        }
        let term = match self {
            Var(number) => arena.var(*number),
            App(name, args) => {
                let args: Vec<Term> = args.iter().map(|a| a.store(arena, shared, share)).collect();
                arena.make(name, &args)
            }
        };
        shared.insert(self.clone(), term);
        term
    }
}

/// Whether all runs, and whether some run, avoid action (6). `None` if there are too many.
fn explore(left: &Tree, right: &Tree) -> Option<(bool, bool)> {
    let (mut all, mut some) = (true, false);
    let mut pending = vec![Equations::from([(left.clone(), right.clone())])];
    let mut seen = HashSet::new();
    while let Some(state) = pending.pop().filter(|_| all || !some) {
        if !seen.insert(state.clone()) {
            continue;
        } else if seen.len() > 3000 {
            return None;
        }
        let mut stuck = true;
        for equation in &state {
            let mut rest = state.clone();
            rest.remove(equation);
            let elsewhere = |x| rest.iter().any(|(l, r)| l.contains(x) || r.contains(x));
            match equation {
                (App(f, s), App(g, t)) if f == g && s.len() == t.len() => {
                    rest.extend(s.iter().cloned().zip(t.iter().cloned()));
                    pending.push(rest);
                }
                (App(..), App(..)) => some = true,
                (l, r) if l == r => pending.push(rest),
                (l @ App(..), r) => {
                    rest.insert((r.clone(), l.clone()));
                    pending.push(rest);
                }
                (Var(x), t) if t.contains(*x) => all = false,
                (Var(x), t) if elsewhere(*x) => {
                    let applied = rest
                        .iter()
                        .map(|(l, r)| (l.substitute(*x, t), r.substitute(*x, t)));
                    pending.push(applied.chain([equation.clone()]).collect());
                }
                _ => continue,
            }
            stuck = false;
        }
        some |= stuck;
    }
    Some((all, some))
}

fn tree(rng: &mut Rng, variables: u32, depth: u32) -> Tree {
    let (name, arity) = match rng.u32(if depth == 0 { 0..5 } else { 3..12 }) {
        0..=3 => return Var(rng.u32(..variables)),
        4 => (["a", "b"][rng.usize(..2)], 0),
        5 => ("g", 1),
        _ => ("f", 2),
    };
    App(
        name,
        (0..arity)
            .map(|_| tree(rng, variables, depth - 1))
            .collect(),
    )
}

/// Mostly variables against terms, so that failures show only after bindings.
fn problem(rng: &mut Rng) -> (Tree, Tree) {
    let variables = rng.u32(1..=4);
    let equation = |_| {
        let depths = [rng.u32(..6) / 5, rng.u32(..=2).max(rng.u32(..=1))];
        let [left, right] = depths.map(|depth| tree(rng, variables, depth));
        (left, right)
    };
    let count = 2 + variables / 2;
    let (left, right) = (0..count).map(equation).unzip();
    (App("p", left), App("p", right))
}

#[test]
fn deciders_agree_with_all_runs() {
    let cases = std::env::var("PAPER_CASES").map_or(4000, |n| n.parse().expect("a number"));
    let mut verdicts = HashMap::new();
    for seed in 0..cases {
        let (left, right) = problem(&mut Rng::with_seed(seed));
        let Some(expected) = explore(&left, &right) else {
            continue;
        };
        *verdicts.entry(expected).or_insert(0) += 1;
        for share in [false, true] {
            let (mut arena, mut shared) = (Arena::default(), HashMap::new());
            let [s, t] = [&left, &right].map(|side| side.store(&mut arena, &mut shared, share));
            let interrupt = Interrupt::never();
            let meter = Meter::new(1_000_000, &arena, &interrupt);
            let found = [nsto, wnsto].map(|decide| decide(&mut arena, (s, t), &meter).unwrap());
            assert_eq!(
                found,
                <[bool; 2]>::from(expected),
                "seed {seed}: {left:?} = {right:?}"
            );
        }
    }
    for verdict in [(true, true), (false, true), (false, false)] {
        assert!(
            verdicts[&verdict] > cases / 10,
            "too few of one kind: {verdicts:?}"
        );
    }
}
