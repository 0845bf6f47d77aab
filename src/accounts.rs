//! Keeps each gate from costing more than it saves. This steers speed only.
//!
//! A gate chooses between a fast way, which costs a test or a switch of the flag, and a plain one.
//! It has credit for some calls, and for some time spent in tests. While calls are rare, time
//! renews both, from one [`Purse`] for all gates. Else the gate holds a *trial*: it times calls that take either way at random. If
//! the fast way wins it gets credit for many more calls, and if not the gate is retired.
//!
//! Tests earn their time only as a share of time that the program has really spent. So they take
//! a bounded share of any run, plus one walk for each gate.

use std::time::{Duration, Instant};

/// What switching the flag off and on again costs.
const SWITCH: Duration = Duration::from_nanos(700);
/// What a gate costs whichever way it chooses. Only retiring it saves this.
const CHOICE: Duration = Duration::from_nanos(400);
/// A test that takes longer is charged, and the call after it is timed.
const LARGE_TEST: Duration = Duration::from_micros(4);
/// The credit of a new gate.
const FIRST_CALLS: u32 = 32;
const FIRST_TESTS: Duration = Duration::from_micros(200);
/// The calls that a gate gets for its first trial won. They double with each, up to the second.
const WON_CALLS: [u32; 2] = [512, 8192];
/// Tests earn this part of a timed call. All gates together earn this part of all time.
const SHARE_OF_CALL: u32 = 3;
const SHARE_OF_TIME: u32 = 128;
/// A call is long if it takes this many times the cost of its gate. Its trial is won at once.
const LONG: u32 = 32;
/// A trial ends after so many calls of the plain way.
const TRIAL: u32 = 32;
/// The fast way must save this part of a call. A smaller gain is as likely to be chance.
const MARGIN: u32 = 10;
/// A gate retires when this many more of its tests have led to the plain way than to the fast one.
const MAX_USELESS: u32 = 8;
/// A gate that cannot be removed is tried again after this many calls.
const REST: u32 = 8192;
/// The time of a redo is taken over this many. It repays a switch if it takes so many times as long.
const REDOS: u32 = 64;
const LONG_REDO: u32 = 4;

/// What to do with a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    /// Test the arguments, if the gate has a test, and take the fast way.
    Fast,
    /// The same, and report its time.
    Timed,
    /// Take the plain way.
    Plain,
    /// Take the plain way, and report its time.
    Probe,
    /// Take the plain way, and remove the gate.
    Retire,
}

/// The calls that have taken one way in trials, and their time.
#[derive(Clone, Copy, Debug, Default)]
struct Sample {
    calls: u32,
    time: Duration,
    /// These do not count: code was made during them, say, or the thread was put off its core.
    longest: [Duration; 3],
}

impl Sample {
    fn add(&mut self, mut time: Duration) {
        for longest in &mut self.longest {
            if time > *longest {
                std::mem::swap(longest, &mut time);
            }
        }
        self.time += time;
    }

    fn mean(self) -> Duration {
        self.time / self.calls.max(1)
    }
}

/// The share of time that the gates of one thread may spend without a trial.
#[derive(Clone, Debug, Default)]
pub struct Purse {
    filled: Option<Instant>,
    time: Duration,
}

impl Purse {
    fn take(&mut self, wanted: Duration, now: Instant) -> Duration {
        let then = self.filled.replace(now).unwrap_or(now);
        self.time += (now - then) / SHARE_OF_TIME;
        if self.time < SWITCH {
            return Duration::ZERO;
        }
        let taken = self.time.min(wanted);
        self.time -= taken;
        taken
    }
}

/// The account of a gate in front of a call.
#[derive(Clone, Debug, Default)]
pub struct CallAccount {
    calls: u32,
    test_credit: Duration,
    test_debt: Duration,
    /// The time of a recent test.
    test: Duration,
    is_open: bool,
    /// Earlier trials count too, as single calls vary much.
    fast: Sample,
    plain: Sample,
    /// The plain calls of the trial that is under way.
    probes: u32,
    is_on_trial: bool,
    wins: u32,
    coin: u32,
    useless: u32,
    resting: u32,
    /// The redos of this batch that have led to an answer, and when the last one began.
    redos: Sample,
    resumed: Option<Instant>,
    /// Redos are too short to switch the flag for each.
    is_generating: bool,
}

impl CallAccount {
    /// Chooses for one call. If the caller has the flag off, it is the plain way that switches.
    pub fn choose(
        &mut self,
        flag_on: bool,
        purse: &mut Purse,
        now: impl FnOnce() -> Instant,
    ) -> Choice {
        self.resumed = None;
        if self.resting > 0 {
            self.resting -= 1;
            return Choice::Plain;
        }
        if self.useless >= MAX_USELESS || self.probes >= TRIAL && !self.judge() {
            return self.retire();
        }
        let is_free = !flag_on && self.test <= SWITCH;
        let has_credit = |own: &Self| (is_free || own.calls > 0) && own.test_debt.is_zero();
        if !self.is_open {
            (self.is_open, self.calls, self.test_credit) = (true, FIRST_CALLS, FIRST_TESTS);
            purse.take(Duration::ZERO, now());
        } else if !has_credit(self) && self.probes == 0 || !self.test_debt.is_zero() {
            self.refill(purse, now());
        }
        self.is_on_trial = !has_credit(self);
        if self.is_on_trial && (!self.test_debt.is_zero() || self.toss()) {
            (self.probes, self.plain.calls) = (self.probes + 1, self.plain.calls + 1);
            return Choice::Probe;
        }
        self.useless = self.useless.saturating_sub(1);
        if self.is_on_trial {
            self.fast.calls += 1;
            return Choice::Timed;
        }
        self.calls = self.calls.saturating_sub(u32::from(!is_free));
        Choice::Fast
    }

    /// A fixed turn would keep step with a program whose calls come in a pattern.
    fn toss(&mut self) -> bool {
        self.coin = self
            .coin
            .wrapping_mul(1_664_525)
            .wrapping_add(1_013_904_223);
        self.coin >> 31 == 1
    }

    /// Ends a trial, and returns whether the fast way has won it.
    fn judge(&mut self) -> bool {
        let bar = self.plain.mean() - self.plain.mean() / MARGIN;
        let has_won = self.fast.calls > 0 && self.fast.mean() + CHOICE < bar;
        if has_won {
            self.win();
        }
        has_won
    }

    fn win(&mut self) {
        self.calls = (WON_CALLS[0] << self.wins.min(8)).min(WON_CALLS[1]);
        (self.probes, self.wins) = (0, self.wins + 1);
        for sample in [&mut self.fast, &mut self.plain] {
            if sample.calls > 4 * TRIAL {
                (sample.calls, sample.time) = (2 * TRIAL, sample.mean() * 2 * TRIAL);
                sample.longest = Default::default();
            }
        }
    }

    fn retire(&mut self) -> Choice {
        *self = CallAccount {
            resting: REST,
            test_debt: self.test_debt,
            is_open: true,
            ..CallAccount::default()
        };
        Choice::Retire
    }

    fn refill(&mut self, purse: &mut Purse, now: Instant) {
        let call = SWITCH + CHOICE + self.test.min(LARGE_TEST);
        let earned = purse.take(self.test_debt + call * FIRST_CALLS, now);
        let calls = earned.saturating_sub(self.test_debt).as_nanos() / call.as_nanos();
        self.calls = self.calls.max(calls as u32);
        self.test_debt = self.test_debt.saturating_sub(earned);
    }

    fn earn(&mut self, time: Duration) {
        self.test_credit += time.saturating_sub(self.test_debt);
        self.test_debt = self.test_debt.saturating_sub(time);
    }

    fn is_long(&self, time: Duration) -> bool {
        time >= (SWITCH + self.test) * LONG
    }

    /// Records a test. Returns whether the time of the call should be reported.
    pub fn tested(&mut self, time: Duration) -> bool {
        self.test = (self.test * 3 + time) / 4;
        if self.is_on_trial {
            self.fast.time += time;
        }
        if time > LARGE_TEST {
            self.test_debt += time.saturating_sub(self.test_credit);
            self.test_credit = self.test_credit.saturating_sub(time);
        }
        time > LARGE_TEST
    }

    /// Records that the last test has led to the plain way.
    pub fn wasted(&mut self) {
        self.useless += 2;
    }

    /// Whether the flag should be switched off again for a redo.
    pub fn resumes(&mut self, now: Instant) -> bool {
        self.resumed = Some(now);
        !self.is_generating
    }

    /// Records an answer of the fast way that leaves a choice point.
    pub fn answered(&mut self, now: impl FnOnce() -> Instant) {
        let Some(since) = self.resumed.take() else {
            return;
        };
        self.redos.calls += 1;
        self.redos.add(now() - since);
        if self.redos.calls == REDOS {
            let is_short = std::mem::take(&mut self.redos).mean() < SWITCH * LONG_REDO;
            // Only a batch that had the flag on shows that the checks cost little.
            self.useless += 4 * u32::from(is_short && self.is_generating);
            self.is_generating = is_short;
        }
    }

    /// Records the time of the fast way, up to an answer or to failure.
    pub fn ran(&mut self, time: Duration) {
        self.earn(time / SHARE_OF_CALL);
        if self.is_on_trial {
            self.fast.add(time);
        }
        // The plain way of a call that walks its large arguments could take very long.
        if self.is_long(time) || self.test > LARGE_TEST && time >= self.test * SHARE_OF_CALL {
            self.calls = self.calls.max(FIRST_CALLS);
        }
    }

    /// Records the time of the plain way, up to an answer or to failure.
    pub fn probed(&mut self, time: Duration) {
        self.earn(time / SHARE_OF_CALL);
        self.plain.add(time);
        if self.is_long(time / self.probes.max(1)) {
            self.win();
        }
    }
}

/// A term with more nodes takes much longer to check than the flag takes to switch.
pub const LARGE_TERM: usize = 400;
/// After a large term or a small one, this many are taken to be the same. The last holds while a gate
/// has met only small ones.
const TRUSTED: [u32; 3] = [63, 7, 31];
/// A gate retires when it has spent this much on small terms, in units of its least cost, or the
/// second if it has met a large one.
const MAX_WASTE: [usize; 2] = [400, 8000];
/// Counting so many nodes costs one such unit, and a switch for a large term saves so many.
const NODES_IN_A_UNIT: usize = 12;
const SAVED_UNITS: usize = 8;

/// The account of a gate in front of a binding.
#[derive(Clone, Debug, Default)]
pub struct BindingAccount {
    trusted: u32,
    is_large: bool,
    waste: usize,
    /// Whether the gate has ever met a large term.
    pub was_large: bool,
}

impl BindingAccount {
    /// Whether the next binding is taken to be small, and is thereby accounted for.
    pub fn passes(&mut self) -> bool {
        let passes = self.trusted > 0 && !self.is_large;
        if passes {
            (self.trusted, self.waste) = (self.trusted - 1, self.waste + 1);
        }
        passes
    }

    /// Chooses for one binding. `nodes` counts those of its term, but need not go past [`LARGE_TERM`].
    pub fn choose(&mut self, nodes: impl FnOnce() -> usize) -> Choice {
        if self.trusted == 0 {
            let nodes = nodes();
            self.is_large = nodes > LARGE_TERM;
            self.was_large |= self.is_large;
            self.trusted = TRUSTED[usize::from(!self.is_large) + usize::from(!self.was_large)] + 1;
            self.waste += nodes / NODES_IN_A_UNIT;
        }
        self.trusted -= 1;
        if self.is_large {
            self.waste = self.waste.saturating_sub(SAVED_UNITS);
            return Choice::Fast;
        }
        self.waste += 1;
        if self.waste < MAX_WASTE[usize::from(self.was_large)] {
            return Choice::Plain;
        }
        self.waste = 0;
        Choice::Retire
    }
}

/// Wrappers that are passed this often within this time cost over a hundredth of the run.
const BUSY_CALLS: u32 = 509;
const BUSY_TIME: Duration = Duration::from_millis(12);
/// A wrapper is not blamed for that before it has had so many calls.
const BLAMED_CALLS: u32 = 128;

/// Counts the calls of the wrappers that only lead to gates, and seldom reads the clock.
#[derive(Clone, Debug, Default)]
pub struct Traffic {
    calls: u32,
    since: Option<Instant>,
}

impl Traffic {
    /// Counts a call of the wrapper that has had `own`. Returns whether that one should go: calls
    /// come too fast, and a wrapper is picked as often as it is called.
    pub fn is_busy(&mut self, own: &mut u32, now: impl FnOnce() -> Instant) -> bool {
        (self.calls, *own) = ((self.calls + 1) % BUSY_CALLS, own.saturating_add(1));
        self.calls == 0 && {
            let now = now();
            let then = self.since.replace(now);
            *own >= BLAMED_CALLS && then.is_some_and(|then| now - then < BUSY_TIME)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Nanoseconds spent on calls in a row, each with the cost of a test, and of either way.
    fn simulate(calls: impl Iterator<Item = (u64, u64, u64)>) -> u64 {
        let (mut account, start, mut clock) = (CallAccount::default(), Instant::now(), 0);
        let (mut purse, mut is_retired) = (Purse::default(), false);
        for (test, fast, plain) in calls {
            let now = || start + Duration::from_nanos(clock);
            match if is_retired {
                Choice::Plain
            } else {
                account.choose(true, &mut purse, now)
            } {
                choice @ (Choice::Fast | Choice::Timed) => {
                    if account.tested(Duration::from_nanos(test)) || choice == Choice::Timed {
                        account.ran(Duration::from_nanos(700 + fast));
                    }
                    clock += test + 700 + fast;
                }
                Choice::Probe => {
                    account.probed(Duration::from_nanos(plain));
                    clock += plain;
                }
                choice => {
                    (is_retired, clock) = (is_retired || choice == Choice::Retire, clock + plain)
                }
            }
        }
        clock
    }

    fn times(count: usize, call: (u64, u64, u64)) -> impl Iterator<Item = (u64, u64, u64)> {
        std::iter::repeat_n(call, count)
    }

    #[test]
    fn short_calls_stay_near_the_flag() {
        assert!(simulate(times(100_000, (0, 300, 500))) < 100_000 * 505);
    }

    #[test]
    fn a_look_at_a_large_term_stays_near_the_flag() {
        assert!(simulate(times(100_000, (400_000, 1000, 2000))) < 100_000 * 2050);
    }

    #[test]
    fn longer_calls_keep_their_gain() {
        assert!(simulate(times(100_000, (0, 10_000, 20_000))) < 100_000 * 11_000);
    }

    #[test]
    fn a_fast_way_that_gains_nothing_is_given_up() {
        assert!(simulate(times(100_000, (1000, 9000, 9000))) < 100_000 * 9020);
    }

    #[test]
    fn a_walk_over_a_large_term_is_always_tested() {
        let spent = simulate(times(10_000, (150_000, 600_000, 2_000_000_000)));
        assert_eq!(spent, 10_000 * 750_700);
    }

    #[test]
    fn long_calls_buy_only_a_share_of_tests_for_short_ones() {
        let long = times(100, (0, 10_000_000, 10_000_000));
        let spent = simulate(long.chain(times(100_000, (1_000_000, 1000, 1000))));
        assert!(spent < (1_000_000_000 + 100_000_000) * 4 / 3);
    }

    #[test]
    fn one_slow_probe_does_not_keep_a_gate() {
        let calls = (0..100_000).map(|n| (0, 1000, if n < 40 { 2_000_000 } else { 1200 }));
        assert!(simulate(calls) < 100_000 * 1350);
    }

    #[test]
    fn many_rare_gates_share_one_allowance() {
        let (mut accounts, mut purse) = (vec![CallAccount::default(); 200], Purse::default());
        let (start, mut clock, mut fast_calls) = (Instant::now(), 0, 0);
        for call in 0..400_000 {
            let account = &mut accounts[call % 200];
            match account.choose(true, &mut purse, || start + Duration::from_nanos(clock)) {
                Choice::Fast => fast_calls += 1,
                Choice::Timed => account.ran(Duration::from_nanos(2000)),
                Choice::Probe => account.probed(Duration::from_nanos(1000)),
                _ => {}
            }
            clock += 1000;
        }
        assert!(fast_calls < 20_000);
    }

    #[test]
    fn a_generator_keeps_its_gate_only_if_its_redos_are_long() {
        let retires = |redo: u64| {
            let (mut account, start) = (CallAccount::default(), Instant::now());
            for _ in 0..1000 {
                account.resumes(start);
                account.answered(|| start + Duration::from_nanos(redo));
            }
            account.choose(true, &mut Purse::default(), || start) == Choice::Retire
        };
        assert!(retires(500) && !retires(20_000));
    }

    #[test]
    fn a_binding_is_retired_only_while_its_terms_are_small() {
        let retires = |large_every: u32| {
            let mut account = BindingAccount::default();
            (1..100_000).any(|n| {
                account.choose(|| if n / 8 % large_every == 0 { 1000 } else { 10 })
                    == Choice::Retire
            })
        };
        assert!(!retires(1) && !retires(30) && retires(1000));
    }
}
