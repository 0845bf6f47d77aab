//! Keeps each gate from costing more than it saves. This steers speed only.
//!
//! A gate chooses between a fast way, which costs a test or a switch of the flag, and a plain one.
//! It has credit for some calls and for some time spent in tests. Without credit it takes the
//! plain way and times it: a *probe*. Probes that are long beside the cost of the gate renew the
//! credit, and a row of short ones retires the gate.
//!
//! Tests earn their time only as a share of time that the program has really spent. So they take
//! a bounded share of any run, plus one walk for each gate.

use std::time::{Duration, Instant};

/// What switching the flag off and on again costs, and what timing a probe adds to it.
const SWITCH: Duration = Duration::from_nanos(700);
const TIMING: Duration = Duration::from_nanos(200);
/// A call is worth a gate if its plain way takes this many times the gate's cost.
const WORTH: u32 = 5;
/// A test that takes longer is charged, and the call after it is timed.
const LARGE_TEST: Duration = Duration::from_micros(4);
/// The credit of a new gate, and what one gets after long probes.
const FIRST_CALLS: u32 = 64;
const FIRST_TESTS: Duration = Duration::from_micros(200);
const MORE_CALLS: u32 = 1024;
/// Tests earn this part of a timed call, and this part of all time.
const SHARE_OF_CALL: u32 = 3;
const SHARE_OF_TIME: u32 = 256;
/// How many probes renew credit, and how many retire a gate.
const MIN_PROBES: u32 = 4;
const MAX_PROBES: u32 = 32;
/// A gate retires when this many more of its tests have led to the plain way than to the fast one.
const MAX_USELESS: u32 = 8;
/// A gate that cannot be removed is tried again after this many calls.
const REST: u32 = 8192;

/// The time between redos is taken over this many.
const REDOS: u32 = 64;

/// What to do with a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    /// Test the arguments, if the gate has a test, and take the fast way.
    Fast,
    /// Take the plain way.
    Plain,
    /// Take the plain way, and report its time.
    Probe,
    /// Take the plain way, and remove the gate.
    Retire,
}

/// The account of a gate in front of a call.
#[derive(Clone, Debug)]
pub struct CallAccount {
    calls: u32,
    test_credit: Duration,
    test_debt: Duration,
    /// The time of a recent test.
    test: Duration,
    refilled: Option<Instant>,
    probes: u32,
    probed: Duration,
    useless: u32,
    resting: u32,
    redos: Rate,
    /// Redos come too fast to switch the flag for each.
    is_generating: bool,
}

impl Default for CallAccount {
    fn default() -> Self {
        CallAccount {
            calls: FIRST_CALLS,
            test_credit: FIRST_TESTS,
            test_debt: Duration::ZERO,
            test: Duration::ZERO,
            refilled: None,
            probes: 0,
            probed: Duration::ZERO,
            useless: 0,
            resting: 0,
            redos: Rate::default(),
            is_generating: false,
        }
    }
}

impl CallAccount {
    /// Chooses for one call. If the caller has the flag off, it is the plain way that switches.
    pub fn choose(&mut self, flag_on: bool, now: impl FnOnce() -> Instant) -> Choice {
        if self.resting > 0 {
            self.resting -= 1;
            return Choice::Plain;
        }
        if self.probes >= MAX_PROBES || self.useless >= MAX_USELESS {
            *self = CallAccount {
                resting: REST,
                test_credit: Duration::ZERO,
                test_debt: self.test_debt,
                refilled: self.refilled,
                ..CallAccount::default()
            };
            return Choice::Retire;
        }
        let is_free = !flag_on && self.test <= SWITCH;
        let has_credit = |own: &Self| (is_free || own.calls > 0) && own.test_debt.is_zero();
        if !has_credit(self) || self.refilled.is_none() {
            self.refill(now());
        }
        if !has_credit(self) {
            return Choice::Probe;
        }
        self.calls = self.calls.saturating_sub(u32::from(!is_free));
        self.useless = self.useless.saturating_sub(1);
        Choice::Fast
    }

    fn refill(&mut self, now: Instant) {
        let earned = (now - *self.refilled.get_or_insert(now)) / SHARE_OF_TIME;
        let calls = earned.as_nanos() / SWITCH.as_nanos();
        if calls > 0 {
            self.refilled = Some(now);
            self.calls = self.calls.max(calls.min(MORE_CALLS.into()) as u32);
            self.earn(earned);
        }
    }

    fn earn(&mut self, time: Duration) {
        self.test_credit += time.saturating_sub(self.test_debt);
        self.test_debt = self.test_debt.saturating_sub(time);
    }

    /// Records a test. Returns whether the time of the call should be reported.
    pub fn tested(&mut self, time: Duration) -> bool {
        self.test = (self.test * 3 + time) / 4;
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
    pub fn resumes(&mut self, now: impl FnOnce() -> Instant) -> bool {
        if let Some(is_fast) = self.redos.count(REDOS, SWITCH * REDOS * WORTH, now) {
            self.is_generating = is_fast;
            self.useless += u32::from(is_fast);
        }
        !self.is_generating
    }

    /// Records the time of the fast way, up to an answer or to failure.
    pub fn ran(&mut self, time: Duration) {
        self.earn(time / SHARE_OF_CALL);
        if time >= self.test * SHARE_OF_CALL {
            self.calls = self.calls.saturating_add(1).min(MORE_CALLS);
        }
    }

    /// Records the time of a probe, up to an answer or to failure.
    pub fn probed(&mut self, time: Duration) {
        self.earn(time / SHARE_OF_CALL);
        self.probes += 1;
        self.probed += time.saturating_sub(TIMING);
        if self.probed >= (SWITCH + self.test) * WORTH * self.probes.max(MIN_PROBES) {
            (self.calls, self.probes, self.probed) = (MORE_CALLS, 0, Duration::ZERO);
        }
    }
}

/// A term with more nodes takes longer to check than the flag takes to switch.
pub const LARGE_TERM: usize = 64;
/// After a large term, this many are taken to be large too.
const TRUSTED: u32 = 32;
/// So many small terms in a row retire a gate, or more if it has met a large one.
const MAX_SMALL: [u32; 2] = [128, 4096];

/// The account of a gate in front of a binding.
#[derive(Clone, Debug, Default)]
pub struct BindingAccount {
    trusted: u32,
    small: u32,
    /// Whether the gate has ever met a large term.
    pub was_large: bool,
}

impl BindingAccount {
    /// Chooses for one binding.
    pub fn choose(&mut self, is_large: impl FnOnce() -> bool) -> Choice {
        if self.trusted > 0 {
            self.trusted -= 1;
        } else if is_large() {
            (self.trusted, self.was_large) = (TRUSTED, true);
            self.small = self.small.saturating_sub(TRUSTED * 8);
        } else {
            self.small += 1;
            return match self.small % MAX_SMALL[usize::from(self.was_large)] {
                0 => Choice::Retire,
                _ => Choice::Plain,
            };
        }
        Choice::Fast
    }
}

/// A wrapper that is passed this often within this time costs over a hundredth of the run.
const BUSY_CALLS: u32 = 512;
const BUSY_TIME: Duration = Duration::from_millis(8);

/// Tells whether events come fast, and seldom reads the clock.
#[derive(Clone, Debug, Default)]
pub struct Rate {
    events: u32,
    since: Option<Instant>,
}

impl Rate {
    /// Counts an event. After each `batch` of them, returns whether it took less than `time`.
    fn count(&mut self, batch: u32, time: Duration, now: impl FnOnce() -> Instant) -> Option<bool> {
        self.events = (self.events + 1) % batch;
        let now = (self.events == 0).then(now)?;
        Some(now - self.since.replace(now)? < time)
    }

    /// Counts a call of a wrapper that only leads to gates. Returns whether they come too fast.
    pub fn is_busy(&mut self, now: impl FnOnce() -> Instant) -> bool {
        self.count(BUSY_CALLS, BUSY_TIME, now) == Some(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Nanoseconds spent on calls in a row, each with the cost of a test, and of either way.
    fn simulate(calls: impl Iterator<Item = (u64, u64, u64)>) -> u64 {
        let (mut account, start, mut clock) = (CallAccount::default(), Instant::now(), 0);
        let mut is_retired = false;
        for (test, fast, plain) in calls {
            let now = || start + Duration::from_nanos(clock);
            match if is_retired {
                Choice::Plain
            } else {
                account.choose(true, now)
            } {
                Choice::Fast => {
                    if account.tested(Duration::from_nanos(test)) {
                        account.ran(Duration::from_nanos(fast));
                    }
                    clock += test + 700 + fast;
                }
                Choice::Probe => {
                    account.probed(Duration::from_nanos(plain + 200));
                    clock += plain + 200;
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
    fn a_binding_is_retired_only_while_its_terms_are_small() {
        let retires = |large_every: u32| {
            let mut account = BindingAccount::default();
            (1..100_000).any(|n| account.choose(|| n % large_every == 0) == Choice::Retire)
        };
        assert!(!retires(1) && !retires(100) && retires(1000));
    }
}
