//! Keeps two threads from replacing one instance's `__dict__` at once, where no GIL does.
//!
//! The instance's own lock cannot do that: CPython lets go of it whenever the thread waits for another lock, such as
//! that of a dict which a third thread is dumping.

use std::cell::Cell;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

/// A holder copies one dict. If it takes this long, it was lost in a fork, or runs user code that may wait for us.
const PATIENCE: Duration = Duration::from_secs(1);

/// Alone in its cache line.
#[repr(align(128))]
struct Lock(AtomicBool);

/// Instances share these by their addresses.
static LOCKS: [Lock; 61] = [const { Lock(AtomicBool::new(false)) }; 61];

thread_local! {
    /// True while this thread holds a lock. It takes no second one, which might be the same.
    static IS_HOLDING: Cell<bool> = const { Cell::new(false) };
}

struct Guard(&'static Lock);

impl Guard {
    fn take(py: Python<'_>, lock: &'static Lock) -> Self {
        if lock.0.swap(true, Acquire) {
            let start = Instant::now();
            while lock.0.swap(true, Acquire) && start.elapsed() < PATIENCE {
                py.detach(std::thread::yield_now);
            }
        }
        Self(lock)
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        self.0.0.store(false, Release);
        IS_HOLDING.set(false);
    }
}

/// Runs `work` while no other thread does so for `instance`. With the GIL, this compiles to nothing.
#[inline(always)]
pub fn with_assignment_lock<R>(instance: &Bound<'_, PyAny>, work: impl FnOnce() -> R) -> R {
    let needs_lock = cfg!(Py_GIL_DISABLED) && !IS_HOLDING.replace(true);
    let _guard = needs_lock.then(|| Guard::take(instance.py(), &LOCKS[instance.as_ptr().addr() % LOCKS.len()]));
    work()
}
