//! Pausing the cyclic garbage collector while many objects that are all still wanted are made.

use pyo3::{Python, ffi};

/// The collector is off while this lives. Drop it before any user code can run.
pub struct Pause<'py>(#[allow(dead_code)] Python<'py>);

impl<'py> Pause<'py> {
    /// `None` if there is nothing to pause: the collector is off already, or it runs only between bytecodes
    /// anyway, as it does from CPython 3.12.
    #[inline]
    pub fn start(py: Python<'py>) -> Option<Self> {
        // SAFETY: the call only flips a flag of the interpreter that we are attached to.
        (!cfg!(Py_3_12) && !super::portable() && unsafe { ffi::PyGC_Disable() } == 1).then(|| Self(py))
    }
}

impl Drop for Pause<'_> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: as in `start`; the token shows that we are still attached.
        unsafe { ffi::PyGC_Enable() };
    }
}
