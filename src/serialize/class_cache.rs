//! What was found out about classes, for as long as they do not change.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::cpython::classes::version_of_class_of;
use crate::schema::Object;

/// A small number for each of the latest classes. They are known by their versions, so none is kept alive, and threads
/// that only ask write to no shared memory.
pub struct ClassCache([AtomicU64; 64]);

/// The place for one class, as it was when this was made.
pub struct Entry<'a> {
    slot: &'a AtomicU64,
    version: u32,
}

impl ClassCache {
    pub const fn new() -> Self {
        Self([const { AtomicU64::new(0) }; 64])
    }

    /// The entry for the value's class.
    #[inline(always)]
    pub fn entry(&self, value: &Object<'_>) -> Entry<'_> {
        let version = version_of_class_of(value);
        Entry { slot: &self.0[version as usize % self.0.len()], version }
    }
}

impl Entry<'_> {
    #[inline(always)]
    pub fn get(&self) -> Option<usize> {
        let known = self.slot.load(Relaxed);
        (self.version != 0 && known as u32 == self.version).then_some((known >> 32) as usize)
    }

    /// False for a class that has no version, as one has not after many changes.
    pub fn can_be_set(&self) -> bool {
        self.version != 0
    }

    pub fn set(&self, number: usize) {
        if self.can_be_set() {
            self.slot.store((number as u64) << 32 | u64::from(self.version), Relaxed);
        }
    }
}
