//! What types claim must hold after any of the equations that they were inferred from.

use crate::terms::{Bindings, Solution, Term};
use fastrand::Rng;
use safe_unify::domain::{Type, Types};
use safe_unify::term::{self, Arena};

const VARIABLES: usize = 9;

fn stored(term: &Term, arena: &mut Arena) -> term::Term {
    match term {
        Term::Var(number) => arena.var(*number as u32),
        Term::Constant(value) => arena.int(i64::from(*value)),
        Term::Compound(args) => {
            let args: Vec<_> = args.iter().map(|arg| stored(arg, arena)).collect();
            arena.make("f", &args)
        }
    }
}

fn some_term(variables: &[usize], most: usize, rng: &mut Rng) -> Term {
    let held: Vec<_> = (0..rng.usize(..=most))
        .map(|_| variables[rng.usize(..variables.len())])
        .collect();
    Term::holding(&held, rng)
}

struct Case {
    rng: Rng,
    types: Types,
    /// The type of each variable.
    own: Vec<Type>,
    bindings: Bindings,
    equations: Vec<[Term; 2]>,
}

impl Case {
    /// The first variable may have the type of all terms, or that of lists, and then be any such.
    fn new(seed: u64) -> Case {
        let (mut rng, mut arena) = (Rng::with_seed(seed), Arena::default());
        let (mut types, mut bindings) = (Types::default(), Bindings::default());
        let variables: Vec<_> = (0..VARIABLES).map(|_| bindings.new_variable()).collect();
        let mut own: Vec<_> = variables.iter().map(|_| types.fresh()).collect();
        let hidden = [bindings.new_variable(), bindings.new_variable()];
        let kind = rng.u8(..6);
        if kind == 0 {
            bindings.bind(0, some_term(&hidden, 3, &mut rng));
            own[0] = Type::ANY;
        } else if kind == 1 {
            let cell = |tail, item| Term::Compound(vec![Term::Var(item), tail]);
            bindings.bind(0, hidden.into_iter().fold(Term::Constant(false), cell));
            own[0] = types.list(arena.symbol("f"), own[0]);
        }
        let mut require = |term: &Term, wanted, types: &mut Types| {
            let term = stored(term, &mut arena);
            types.require(&arena, term, wanted);
        };
        for &number in &variables {
            require(&Term::Var(number), own[number], &mut types);
        }
        let equations: Vec<_> = (0..rng.usize(1..6))
            .map(|_| [1, 3].map(|most| some_term(&variables, most, &mut rng)))
            .collect();
        for sides in &equations {
            let common = types.fresh();
            sides.iter().for_each(|s| require(s, common, &mut types));
        }
        Case {
            rng,
            types,
            own,
            bindings,
            equations,
        }
    }

    /// Solves the equations in a random order, without those that have no finite solution.
    fn solve(&mut self, mut on_cycle: impl FnMut(&[Term; 2])) {
        self.rng.shuffle(&mut self.equations);
        for sides in &self.equations {
            let mut trial = self.bindings.clone();
            match trial.unify(&sides[0], &sides[1]) {
                Solution::Finite => self.bindings = trial,
                Solution::Cyclic => on_cycle(sides),
                Solution::None => {}
            }
        }
    }
}

#[test]
fn bounded_variables_close_no_cycle_and_hold_no_others() {
    let (mut cycles, mut open) = (0, 0);
    for seed in 0..crate::cases() * 20 {
        let mut case = Case::new(seed);
        let bounded = case.types.bounded_variables();
        let is_bounded = |number: &usize| bounded.contains(&(*number as u32));
        case.solve(|sides| {
            cycles += 1;
            for side in sides {
                assert!(!side.variables().iter().all(is_bounded), "case {seed}");
            }
        });
        for number in (0..VARIABLES).filter(is_bounded) {
            let value = case.bindings.value(&Term::Var(number));
            let mut held = value.variables();
            held.retain(|&other| other < VARIABLES);
            open += u64::from(!held.is_empty() && value.size() > 1);
            assert!(held.iter().all(is_bounded), "case {seed}");
        }
    }
    assert!(cycles.min(open) > crate::cases(), "{cycles}, {open}");
}

#[test]
fn a_variable_is_held_only_where_its_type_may_be() {
    let mut apart = 0;
    for seed in 0..crate::cases() * 20 {
        let mut case = Case::new(seed);
        case.solve(|_| {});
        let [holder, other] = [0; 2].map(|_| case.rng.usize(..VARIABLES));
        let held = case.bindings.value(&Term::Var(holder)).variables();
        let value = case.bindings.value(&Term::Var(other));
        let (holders, others) = ([case.own[holder]], [case.own[other]]);
        if !case.types.may_hold(&holders, &others, &[]) {
            assert!(!held.iter().any(|&n| value == Term::Var(n)), "case {seed}");
        }
        if !case.types.may_hold(&holders, &[], &others) {
            apart += 1;
            let inside = value.variables();
            assert!(!held.iter().any(|n| inside.contains(n)), "case {seed}");
        }
    }
    assert!(apart > crate::cases(), "{apart}");
}
