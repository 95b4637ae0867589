//! A home for caches that needs no lock: one for the process where the GIL guards it, and otherwise one per thread.

use std::cell::UnsafeCell;

use pyo3::Python;

#[cfg(not(Py_GIL_DISABLED))]
#[derive(Default)]
pub(super) struct CacheCell<T>(pub UnsafeCell<T>);

// SAFETY: the content is reached only through `with`, by the one thread that holds the GIL.
#[cfg(not(Py_GIL_DISABLED))]
unsafe impl<T: Send> Sync for CacheCell<T> {}

#[cfg(Py_GIL_DISABLED)]
pub(super) struct CacheCell<T: 'static> {
    /// The thread's cache, or null. It belongs to the thread's Python state.
    pub local: &'static std::thread::LocalKey<std::cell::Cell<*const UnsafeCell<T>>>,
    pub make_empty: fn() -> Box<UnsafeCell<T>>,
}

impl<T: 'static> CacheCell<T> {
    /// Gives `None` if the thread can have no cache, and callers then do without.
    ///
    /// # Safety
    /// `access` must not run Python code, allocate or release a Python object, or use this cell.
    #[inline(always)]
    pub unsafe fn with<R>(&self, _py: Python<'_>, access: impl FnOnce(&mut T) -> R) -> Option<R> {
        #[cfg(not(Py_GIL_DISABLED))]
        let content = self.0.get();
        #[cfg(Py_GIL_DISABLED)]
        let content = UnsafeCell::raw_get(match self.local.get() {
            known if known.is_null() => self.make_for_thread(_py)?,
            known => known,
        });
        // SAFETY: no other thread can reach the content meanwhile and, by the contract, we are not re-entered.
        Some(access(unsafe { &mut *content }))
    }
}

/// A cache is freed with its thread's Python state, while the thread is still attached. A thread-local's destructor
/// runs later, and would hand each object to PyO3 under a lock, which a fork can inherit.
#[cfg(Py_GIL_DISABLED)]
mod per_thread {
    use std::cell::{Cell, UnsafeCell};
    use std::thread::LocalKey;

    use pyo3::ffi;
    use pyo3::prelude::*;

    use super::CacheCell;

    type Local<T> = LocalKey<Cell<*const UnsafeCell<T>>>;

    impl<T: 'static> CacheCell<T> {
        #[cold]
        pub(super) fn make_for_thread(&self, py: Python<'_>) -> Option<*const UnsafeCell<T>> {
            let local = std::ptr::from_ref(self.local).cast_mut();
            // SAFETY: we are attached. The dict is the thread's own, and the capsule takes over the cache, with the
            // static `local` as its context. No Python code runs: the key is an int.
            unsafe {
                let owner = Bound::from_borrowed_ptr_or_opt(py, ffi::PyThreadState_GetDict())?;
                let cache = Box::into_raw((self.make_empty)());
                let capsule = ffi::PyCapsule_New(cache.cast(), std::ptr::null(), Some(free::<T>));
                let capsule = Bound::from_owned_ptr_or_err(py, capsule).ok()?;
                ffi::PyCapsule_SetContext(capsule.as_ptr(), local.cast());
                owner.set_item(local.addr(), capsule).ok()?;
                self.local.set(cache);
                Some(cache)
            }
        }
    }

    unsafe extern "C" fn free<T: 'static>(capsule: *mut ffi::PyObject) {
        // SAFETY: CPython calls this attached, with the capsule made above. Another thread frees it only once its own
        // can run no more: after a fork, or at exit. The cache is then left alone, as it may be halfway changed.
        unsafe {
            let cache = ffi::PyCapsule_GetPointer(capsule, std::ptr::null()).cast::<UnsafeCell<T>>();
            let local = &*ffi::PyCapsule_GetContext(capsule).cast::<Local<T>>();
            if std::ptr::eq(local.get(), cache) {
                local.set(std::ptr::null());
                // PyO3 releases an object at once only if it knows that the thread is attached.
                Python::attach_unchecked(|_| drop(Box::from_raw(cache)));
            }
        }
    }
}

/// Declares a static [`CacheCell`].
macro_rules! cache_cell {
    (static $name:ident: $type:ty = $empty:expr) => {
        #[cfg(not(Py_GIL_DISABLED))]
        static $name: super::cache_cell::CacheCell<$type> =
            super::cache_cell::CacheCell(std::cell::UnsafeCell::new($empty));

        #[cfg(Py_GIL_DISABLED)]
        static $name: super::cache_cell::CacheCell<$type> = {
            use std::cell::{Cell, UnsafeCell};
    thread_local!(static LOCAL: Cell<*const UnsafeCell<$type>> = const { Cell::new(std::ptr::null()) });
            super::cache_cell::CacheCell { local: &LOCAL, make_empty: || Box::new(const { UnsafeCell::new($empty) }) }
        };
    };
}
pub(super) use cache_cell;
