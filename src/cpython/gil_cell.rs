//! Shared mutable state that needs no lock, because the GIL is one.

use std::cell::UnsafeCell;

use pyo3::Python;

pub(super) struct GilCell<T>(UnsafeCell<T>);

// SAFETY: the content is reached only through `with`, by the one thread that holds the GIL.
unsafe impl<T: Send> Sync for GilCell<T> {}

impl<T> GilCell<T> {
    pub const fn new(value: T) -> Self {
        Self(UnsafeCell::new(value))
    }

    /// Gives `None` on a free-threaded Python, where callers do without their cache.
    ///
    /// # Safety
    /// `access` must not run Python code, allocate or release a Python object, or use this cell.
    #[inline(always)]
    pub unsafe fn with<R>(&self, _py: Python<'_>, access: impl FnOnce(&mut T) -> R) -> Option<R> {
        // SAFETY: we hold the GIL and, by the contract above, keep it and are not re-entered.
        (!cfg!(Py_GIL_DISABLED)).then(|| access(unsafe { &mut *self.0.get() }))
    }
}
