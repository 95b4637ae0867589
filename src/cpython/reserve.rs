//! A little memory for when the system has none. Rust aborts if an allocation fails, and reporting Python's
//! `MemoryError` takes a few small ones.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::UnsafeCell;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicU64, Ordering};

const SIZE: usize = 256 << 10;
const ONE_BLOCK: u64 = 1 << 32;

/// The system's allocator, and a bump allocator behind it whose pages are untouched until they are needed.
struct WithReserve {
    bytes: UnsafeCell<[u8; SIZE]>,
    /// The number of live blocks, and in the low half the bytes used. When the last block is freed, both are zero.
    usage: AtomicU64,
}

// SAFETY: `usage` gives each block of `bytes` to one owner at a time.
unsafe impl Sync for WithReserve {}

#[global_allocator]
static ALLOCATOR: WithReserve = WithReserve::new();

impl WithReserve {
    const fn new() -> Self {
        Self { bytes: UnsafeCell::new([0; SIZE]), usage: AtomicU64::new(0) }
    }

    #[inline(always)]
    fn holds(&self, block: *mut u8) -> bool {
        block.addr().wrapping_sub(self.bytes.get().addr()) < SIZE
    }

    #[cold]
    fn take(&self, layout: Layout) -> *mut u8 {
        let (base, mut start) = (self.bytes.get().cast::<u8>(), 0);
        let claimed = self.usage.fetch_update(Ordering::AcqRel, Ordering::Acquire, |usage| {
            start = (base.addr() + usage as u32 as usize).next_multiple_of(layout.align()) - base.addr();
            let end = start.checked_add(layout.size()).filter(|&end| end <= SIZE)?;
            Some((usage / ONE_BLOCK + 1) * ONE_BLOCK + end as u64)
        });
        if claimed.is_ok() { base.wrapping_add(start) } else { null_mut() }
    }

    #[cold]
    fn give_back(&self) {
        let without_one = |usage| Some(if usage / ONE_BLOCK == 1 { 0 } else { usage - ONE_BLOCK });
        self.usage.fetch_update(Ordering::AcqRel, Ordering::Acquire, without_one).ok();
    }

    /// # Safety
    /// As for [`GlobalAlloc::realloc`].
    #[cold]
    unsafe fn relocate(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: by the contract the new layout is valid and the old block live; the new one is apart from it.
        unsafe {
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, layout.size().min(size));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}

// SAFETY: each block is the system's or an aligned part of `bytes` that overlaps no other, and goes back to its source.
unsafe impl GlobalAlloc for WithReserve {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is the system's.
        let block = unsafe { System.alloc(layout) };
        if block.is_null() { self.take(layout) } else { block }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        unsafe { System.alloc_zeroed(layout) }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: a block outside the reserve is the system's.
        if self.holds(block) { self.give_back() } else { unsafe { System.dealloc(block, layout) } }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as in `dealloc`. If the system fails, it leaves the block as it was.
        unsafe {
            let resized = if self.holds(block) { null_mut() } else { System.realloc(block, layout, size) };
            if resized.is_null() { self.relocate(block, layout, size) } else { resized }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reserve_is_whole_again_once_its_blocks_are_back() {
        static RESERVE: WithReserve = WithReserve::new();
        let half = Layout::from_size_align(SIZE / 2 - 64, 64).unwrap();
        let (first, second) = (RESERVE.take(half), RESERVE.take(half));
        assert!(RESERVE.holds(first) && first.addr() % 64 == 0 && second.addr() - first.addr() == half.size());
        RESERVE.give_back();
        assert!(RESERVE.take(half).is_null());
        RESERVE.give_back();
        assert_eq!(RESERVE.take(half), first);
    }
}
