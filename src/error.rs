//! Why the core gives no answer, and how its long loops are interrupted.

use crate::term::Term;

/// An error in the classes of ISO Prolog. The terms belong to the arena of the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// A variable stands where a value is needed.
    Instantiation,
    /// The term is not of the named type.
    Type(&'static str, Term),
    /// The term is outside the named domain.
    Domain(&'static str, Term),
    /// The named budget ran out.
    Resource(&'static str),
    /// The host asked to stop, and has its own exception pending.
    Interrupted,
}

/// The result of a core operation.
pub type Result<T> = std::result::Result<T, Error>;

/// Lets the host stop a long computation.
pub struct Interrupt<'a> {
    requested: &'a dyn Fn() -> bool,
    ticks: std::cell::Cell<u32>,
}

impl<'a> Interrupt<'a> {
    const TICKS_PER_POLL: u32 = 1 << 12;

    /// Stops as soon as `requested` returns true.
    pub fn new(requested: &'a dyn Fn() -> bool) -> Self {
        Self {
            requested,
            ticks: 0.into(),
        }
    }

    /// Never stops.
    pub fn never() -> Self {
        Self::new(&|| false)
    }

    /// Counts a small step of work, and now and then asks the host.
    #[inline]
    pub fn tick(&self) -> Result<()> {
        let ticks = self.ticks.get().wrapping_add(1);
        self.ticks.set(ticks);
        if ticks % Self::TICKS_PER_POLL == 0 {
            self.poll()
        } else {
            Ok(())
        }
    }

    /// Asks the host now.
    pub fn poll(&self) -> Result<()> {
        if (self.requested)() {
            Err(Error::Interrupted)
        } else {
            Ok(())
        }
    }
}
