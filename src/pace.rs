//! Keeps the tests at entries from outweighing the calls. It steers speed only.
//!
//! A test walks the arguments, while the call may look at a few of their nodes. A test is *paid
//! for* if enough time passes before the next call. After a row of unpaid tests an entry pauses:
//! it runs under the flag, untested, for many times the cost of a test. So the tests of an entry
//! cost at most a constant times the rest of the run, plus a bounded number of walks.

use rustc_hash::FxHashMap;
use std::time::{Duration, Instant};

/// The length of a row of unpaid tests, and its most once the flag has proved dearer than they.
const PATIENCE: u32 = 8;
const MAX_PATIENCE: u32 = 1024;
/// A pause lasts this many times the price of a test.
const PAUSE: u32 = 128;
/// A test that costs less than switching the flag on is always worth it.
const SWITCH_ON: Duration = Duration::from_micros(1);
/// A call must run this long to be worth switching the flag off.
const WORTH_SWITCHING_OFF: Duration = Duration::from_micros(50);
/// On arguments that are tested faster than this, the flag cannot cost very much more.
const LARGE_TEST: Duration = Duration::from_micros(10);

#[derive(Default)]
struct Pace {
    began: Option<Instant>,
    cost: Duration,
    /// The time that must pass to pay for the last test, and when that test ended.
    price: Duration,
    ended: Option<Instant>,
    unpaid: u32,
    extra_patience: u32,
    paused_until: Option<Instant>,
    /// When the first call of this pause began.
    flagged_since: Option<Instant>,
}

impl Pace {
    fn settle(&mut self, now: Instant) {
        match self.ended.take() {
            Some(ended) if now - ended < self.price => {
                self.unpaid += 1;
                if self.unpaid >= PATIENCE + self.extra_patience {
                    self.paused_until = Some(ended + self.price * PAUSE);
                }
            }
            Some(_) => self.unpaid = 0,
            None => {}
        }
    }

    /// Compares a call under the flag with a test, and trusts tests as far as they save time.
    fn learn(&mut self, flagged: Duration) {
        let tests = flagged.as_nanos() / self.cost.as_nanos().max(1);
        self.extra_patience = 0;
        if tests >= 4 && self.cost > LARGE_TEST {
            self.extra_patience = (tests * 16).min(MAX_PATIENCE.into()) as u32;
            (self.unpaid, self.paused_until) = (0, None);
        }
    }
}

/// The pace of each entry in one thread.
#[derive(Default)]
pub struct Paces {
    entries: FxHashMap<usize, Pace>,
    /// The last entry tested with the flag on. Code under the flag calls many entries in turn,
    /// so the next call of any of them ends its time.
    switched: Option<usize>,
}

impl Paces {
    /// Whether a call that starts now should test its arguments.
    pub fn begin(&mut self, entry: usize, now: Instant) -> bool {
        if let Some(other) = self.switched.take() {
            self.entries.entry(other).or_default().settle(now);
        }
        let pace = self.entries.entry(entry).or_default();
        if let Some(since) = pace.flagged_since.take() {
            pace.learn(now - since);
        }
        pace.settle(now);
        pace.paused_until.take_if(|until| *until <= now);
        if pace.paused_until.is_none() {
            pace.began = Some(now);
        } else if std::mem::take(&mut pace.price) > Duration::ZERO {
            pace.flagged_since = Some(now);
        }
        pace.paused_until.is_none()
    }

    /// Records the end of the test that was begun, if one was.
    pub fn end(&mut self, entry: usize, now: Instant, flag_on: bool) {
        let pace = self.entries.entry(entry).or_default();
        if let Some(began) = pace.began.take() {
            (pace.cost, pace.ended) = (now - began, Some(now));
            pace.price = pace.cost.saturating_sub(SWITCH_ON) / 4;
            if flag_on {
                pace.price += WORTH_SWITCHING_OFF;
                self.switched = Some(entry);
            }
        }
    }

    /// The entry has been planned just now, so the time since its call began says nothing.
    pub fn planned(&mut self, entry: usize) {
        self.entries.entry(entry).or_default().flagged_since = None;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Microseconds spent on 20,000 calls in a row, given the cost of each way to run one.
    fn simulate(test: u64, version: u64, flagged: u64) -> u64 {
        let (mut paces, start, mut clock) = (Paces::default(), Instant::now(), 0);
        for _ in 0..20_000 {
            if paces.begin(1, start + Duration::from_micros(clock)) {
                paces.end(1, start + Duration::from_micros(clock + test), false);
                clock += test + version;
            } else {
                clock += flagged;
            }
        }
        clock
    }

    #[test]
    fn a_look_at_a_large_term_stays_near_the_flag() {
        assert!(simulate(400, 1, 2) < 20_000 * 2 * 5 / 4);
    }

    #[test]
    fn a_walk_over_a_large_term_is_always_tested() {
        assert_eq!(simulate(300, 600, 2_000_000), 20_000 * 900);
    }

    #[test]
    fn a_dear_flag_is_rarely_tried_again() {
        assert!(simulate(1000, 100, 100_000) < 20_000 * 1100 * 5 / 4);
    }
}
