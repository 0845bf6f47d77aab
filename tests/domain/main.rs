//! Seeded property tests of each abstract operation against concrete substitutions.
//!
//! A case takes random steps to some state, and then the step under test. After every step each
//! claim of the state must hold of the terms. `DOMAIN_CASES` sets the number of cases of a test.

mod steps;
mod terms;
mod types;
mod world;

use safe_unify::domain::{Cell, Detail, Proof, State};
use steps::{Runner, Step};
use terms::Solution;

fn cases() -> u64 {
    let given = std::env::var("DOMAIN_CASES").ok();
    given.map_or(500, |text| text.parse().expect("a number of cases"))
}

fn runner(step: Step, case: u64) -> Runner {
    Runner {
        rng: fastrand::Rng::with_seed((step as u64) << 40 | case),
        depth: 2,
        unifications: Vec::new(),
    }
}

fn holds_for(step: Step) {
    let mut taken = 0;
    for case in 0..cases() {
        let mut runner = runner(step, case);
        let mut world = runner.start();
        runner.wander(&mut world, 10);
        for _ in 0..4 {
            taken += u64::from(runner.attempt(step, &mut world.clone()));
        }
    }
    assert!(taken > cases() / 10, "only {taken} steps could be taken");
}

macro_rules! properties {
    ($($name:ident: $step:ident,)*) => {$(
        #[test]
        fn $name() {
            holds_for(Step::$step)
        }
    )*};
}

properties! {
    fresh: Fresh,
    new_term: NewTerm,
    constants_and_compounds: Build,
    unify: Unify,
    unify_a_tuple: UnifyParts,
    part: Part,
    variables: Variables,
    copy: Copy,
    copy_onto: CopyOnto,
    ground: Ground,
    instantiate: Instantiate,
    entangle: Entangle,
    assume_ground: AssumeGround,
    assume_unbound: AssumeUnbound,
    expose: Expose,
    unknown_code_runs: Disturb,
    forget: Forget,
    doubt: Doubt,
    project: Project,
    blur: Blur,
    anything: Anything,
    join: Join,
    enter_and_resume: Call,
}

#[test]
fn long_sequences_meet_every_proof_and_every_outcome() {
    let mut met = Vec::new();
    for case in 0..4 * cases() {
        let mut runner = runner(Step::Fresh, !case);
        let mut world = runner.start();
        runner.wander(&mut world, 40);
        for (result, solution) in runner.unifications {
            if !met.contains(&(result.proof, solution)) {
                met.push((result.proof, solution));
            }
        }
    }
    for proof in [Proof::Ground, Proof::Variables, Proof::Fresh, Proof::Linear] {
        assert!(met.contains(&(Some(proof), Solution::Finite)), "{proof:?}");
    }
    for solution in [Solution::Finite, Solution::Cyclic, Solution::None] {
        assert!(met.contains(&(None, solution)), "{solution:?}");
    }
}

#[test]
fn two_ground_terms_do_not_become_one_in_a_join() {
    let (mut grounded, mut aliased) = (State::default(), State::default());
    let variable = aliased.fresh();
    grounded.slots = vec![Some(Cell::GROUND); 2];
    aliased.slots = vec![Some(variable); 2];
    let mut state = grounded.join(aliased, 2, Detail::All);
    let (left, right) = (state.slot(0), state.slot(1));
    let wrapped = state.tuple(&[right]);
    assert!(state.unify(left, wrapped).possible);
}

#[test]
fn a_copy_onto_its_own_variables_needs_no_check() {
    let mut state = State::default();
    let (shared, local, result) = (state.new_term(false), state.fresh(), state.fresh());
    let term = state.tuple(&[shared, local]);
    let (source, target) = (state.tuple(&[term, shared]), state.tuple(&[result, shared]));
    assert_eq!(state.copy_onto(source, target).proof, Some(Proof::Fresh));
    assert!(state.may_share(&[result], &[shared]));
    assert!(state.is_free(local) && !state.may_share(&[result], &[local]));
}
