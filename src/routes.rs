//! Which generated code a call from outside takes, and whether finding out is worth its cost.

use rustc_hash::FxHashMap;
use std::time::{Duration, Instant};

/// An entry has versions for at most this many shapes of arguments. Others run under the flag.
const MAX_SHAPES: usize = 12;
/// A shape has two bits for each argument.
pub const MAX_ARITY: usize = 30;

/// The host's key for a piece of code, or one of the requests below.
pub type Route = u64;
/// The host must find the shape of arguments that hold variables.
pub const INSPECT: Route = 0;
/// The host must plan a version for the shape.
pub const PLAN_VERSION: Route = 1;
/// The host must plan the copy that runs under the flag.
pub const PLAN_FLAGGED: Route = 2;

#[derive(Default)]
struct Entry {
    /// For each shape, the route if the caller has the flag off and if on.
    versions: Vec<(u64, [Route; 2])>,
    flagged: Option<Route>,
}

/// The routes of all entries, which all threads share.
#[derive(Default)]
pub struct Routes {
    entries: FxHashMap<usize, Entry>,
    /// Counts the times that all proofs were withdrawn.
    pub epoch: u64,
}

impl Routes {
    /// The route for arguments of a shape, or for any arguments.
    pub fn find(&self, entry: usize, shape: Option<u64>, flag_on: bool) -> Route {
        let entry = self.entries.get(&entry);
        let versions = entry.map_or(&[][..], |entry| &entry.versions);
        match versions.iter().find(|version| Some(version.0) == shape) {
            Some(version) => version.1[usize::from(flag_on)],
            None if shape.is_some() && versions.len() < MAX_SHAPES => PLAN_VERSION,
            None => entry
                .and_then(|entry| entry.flagged)
                .unwrap_or(PLAN_FLAGGED),
        }
    }

    /// Adds a route, unless the proofs that it was planned on have been withdrawn since.
    pub fn add(&mut self, epoch: u64, entry: usize, shape: Option<u64>, routes: [Route; 2]) {
        if epoch == self.epoch {
            let entry = self.entries.entry(entry).or_default();
            match shape {
                Some(shape) => entry.versions.push((shape, routes)),
                None => entry.flagged = Some(routes[0]),
            }
        }
    }

    /// Withdraws all routes.
    pub fn clear(&mut self) {
        self.entries.clear();
        self.epoch += 1;
    }
}

/// Keeps the tests of one entry from outweighing its calls.
///
/// A test walks the arguments, while the call may only look at a few nodes of them. A test is
/// *paid for* if enough time passes before the next call. After a row of unpaid ones the entry
/// pauses, and runs under the flag untested for many times the cost of a test. So all tests
/// together cost a bounded multiple of the rest of the run, plus a bounded number of walks.
pub struct Pace {
    /// When the last step ended, and the time that must pass to pay for it.
    owed: Option<(Instant, Duration)>,
    paused_until: Option<Instant>,
    /// The cost of the last test, until the first call of a pause has been timed.
    trial: Option<(Option<Instant>, Duration)>,
    unpaid: u32,
    patience: u32,
}

impl Default for Pace {
    fn default() -> Self {
        Pace {
            owed: None,
            paused_until: None,
            trial: None,
            unpaid: 0,
            patience: Self::PATIENCE,
        }
    }
}

impl Pace {
    const PATIENCE: u32 = 8;
    /// The patience once the flag has proved dearer than the test.
    const GREAT_PATIENCE: u32 = 1024;
    const PAUSE: u32 = 64;
    /// About what it costs to switch the flag for a call.
    const SWITCH: Duration = Duration::from_micros(1);

    /// Whether the call that starts now should test its arguments.
    pub fn should_test(&mut self, now: Instant) -> bool {
        if let Some((Some(start), cost)) = self.trial.take_if(|trial| trial.0.is_some()) {
            if now - start > cost {
                (self.patience, self.unpaid, self.paused_until) = (Self::GREAT_PATIENCE, 0, None);
            } else {
                self.patience = Self::PATIENCE;
            }
        }
        match self.owed.take() {
            Some((end, price)) if now - end < price => {
                self.unpaid += 1;
                if self.unpaid >= self.patience {
                    self.paused_until = Some(end + price * Self::PAUSE);
                    self.trial = self.trial.map(|(_, cost)| (Some(now), cost));
                }
            }
            Some(_) => self.unpaid = 0,
            None => {}
        }
        self.paused_until.take_if(|until| *until <= now);
        self.paused_until.is_none()
    }

    /// Records a test. With the flag on, a version also costs a switch; with it off, it saves one.
    pub fn tested(&mut self, start: Instant, end: Instant, flag_on: bool) {
        let cost = end - start;
        let price = match flag_on {
            true => cost / 4 + Self::SWITCH * 4,
            false => cost.saturating_sub(Self::SWITCH) / 4,
        };
        self.owed = Some((end, price));
        self.trial = (cost > Self::SWITCH * 20).then_some((None, cost * 2));
    }
}
