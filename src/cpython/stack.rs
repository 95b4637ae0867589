//! Tells recursive code when the thread's stack is nearly used up, so that it can raise instead of crashing.

/// Room kept for the frames below the last check: ours, CPython's and a hook's. Unoptimized frames are larger.
const RESERVE: usize = if cfg!(debug_assertions) { 56 * 1024 } else { 32 * 1024 };

/// The lowest stack address that recursion may reach on the current thread. Never keep one between calls:
/// the next may come from another thread.
#[derive(Clone, Copy)]
pub struct StackLimit(usize);

impl StackLimit {
    #[inline]
    pub fn current() -> Self {
        let here = stack_address();
        // No stack left at all means that we run on one that the thread does not own, as some coroutines do.
        let left = stacker::remaining_stack().filter(|&left| left > 0);
        Self(left.map_or(0, |left| here.saturating_sub(left) + RESERVE))
    }

    #[inline(always)]
    pub fn is_reached(self) -> bool {
        stack_address() < self.0
    }
}

#[inline(always)]
fn stack_address() -> usize {
    let marker = std::mem::MaybeUninit::<u8>::uninit();
    marker.as_ptr() as usize
}
