//! Which generated code a call from outside takes.

use rustc_hash::FxHashMap;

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
/// The user has asked for the clauses as written.
pub const AS_WRITTEN: Route = 3;

#[derive(Default)]
struct Entry {
    /// For each shape, the route if the caller has the flag off and if on.
    versions: Vec<(u64, [Route; 2])>,
    flagged: Option<[Route; 2]>,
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
            None => (entry.and_then(|entry| entry.flagged))
                .map_or(PLAN_FLAGGED, |routes| routes[usize::from(flag_on)]),
        }
    }

    /// Adds a route, unless the proofs that it was planned on have been withdrawn since.
    pub fn add(&mut self, epoch: u64, entry: usize, shape: Option<u64>, routes: [Route; 2]) {
        if epoch == self.epoch {
            let entry = self.entries.entry(entry).or_default();
            match shape {
                Some(shape) => entry.versions.push((shape, routes)),
                None => entry.flagged = Some(routes),
            }
        }
    }

    /// Withdraws all routes.
    pub fn clear(&mut self) {
        self.entries.clear();
        self.epoch += 1;
    }
}
