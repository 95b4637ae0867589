//! Values that are made on first use, without a lock that a fork could inherit.
//!
//! PyO3's `PyOnceLock`, and so its `intern!`, holds a lock while it waits for the GIL and while it makes the value.
//! A child that another thread forks meanwhile waits for that lock for ever. clippy.toml forbids both.
//!
//! PyO3's derives for converting a struct use `intern!` too. So they are kept out of validation and dumps, and serve only
//! the helpers, at the first use of which a fork by another thread can still inherit the lock.

use std::convert::Infallible;
use std::sync::OnceLock;

use pyo3::prelude::*;
use pyo3::types::PyString;

/// Several threads may each make the value; the first to finish wins. Making it may run Python code, which may come
/// back to the same cell.
pub struct OnceCell<T>(OnceLock<T>);

impl<T> OnceCell<T> {
    pub const fn new() -> Self {
        Self(OnceLock::new())
    }

    #[inline(always)]
    pub fn get(&self) -> Option<&T> {
        self.0.get()
    }

    #[inline(always)]
    pub fn get_or_init(&self, make: impl FnOnce() -> T) -> &T {
        let Ok(value) = self.get_or_try_init(|| Ok::<_, Infallible>(make()));
        value
    }

    #[inline(always)]
    pub fn get_or_try_init<E>(&self, make: impl FnOnce() -> Result<T, E>) -> Result<&T, E> {
        self.0.get().map_or_else(|| self.init(make), Ok)
    }

    #[cold]
    fn init<E>(&self, make: impl FnOnce() -> Result<T, E>) -> Result<&T, E> {
        let value = make()?;
        // The lock is held only to move the value. The thread stays attached meanwhile, so no other can fork.
        Ok(self.0.get_or_init(|| value))
    }
}

impl<T> Default for OnceCell<T> {
    fn default() -> Self {
        Self::new()
    }
}

/// The interned Python string of a constant, as a `&Bound<PyString>`.
macro_rules! intern {
    ($py:expr, $text:expr) => {{
        static STRING: $crate::once::Interned = $crate::once::Interned::new($text);
        STRING.get($py)
    }};
}
pub(crate) use intern;

pub struct Interned {
    text: &'static str,
    string: OnceCell<Py<PyString>>,
}

impl Interned {
    pub const fn new(text: &'static str) -> Self {
        Self { text, string: OnceCell::new() }
    }

    #[inline]
    pub fn get<'py>(&self, py: Python<'py>) -> &Bound<'py, PyString> {
        self.string.get_or_init(|| PyString::intern(py, self.text).unbind()).bind(py)
    }
}
