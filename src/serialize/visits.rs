//! The values that enclose the one being dumped, by which a cycle is noticed.

use smallvec::SmallVec;

pub use crate::cpython::stack::MAX_DEPTH;

const _: () = assert!(MAX_DEPTH <= u8::MAX as usize, "a position in `Visits` must fit in a byte");

const BUCKETS: usize = 32;

#[derive(Clone, Copy)]
struct Visit {
    /// The addresses of a value that is being dumped, and of what is dumping it.
    value: usize,
    visitor: usize,
    /// The position of the visit before it in its bucket, counted from 1, or 0.
    previous: u8,
}

/// A stack that is also a hash table, so that a look-up takes no longer in a deep value.
#[derive(Default)]
pub struct Visits {
    stack: SmallVec<[Visit; 4]>,
    /// The position of each bucket's latest visit, counted from 1, or 0.
    latest: [u8; BUCKETS],
}

#[inline(always)]
fn bucket(value: usize) -> usize {
    ((value as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 59) as usize % BUCKETS
}

impl Clone for Visits {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self { stack: SmallVec::from_slice(&self.stack), latest: self.latest }
    }
}

impl Visits {
    #[inline(always)]
    pub fn depth(&self) -> usize {
        self.stack.len()
    }

    #[inline(always)]
    pub fn contains(&self, value: usize, visitor: usize) -> bool {
        let mut position = self.latest[bucket(value)];
        while let Some(visit) = self.stack.get(usize::from(position).wrapping_sub(1)) {
            if (visit.value, visit.visitor) == (value, visitor) {
                return true;
            }
            position = visit.previous;
        }
        false
    }

    /// The depth must be less than [`MAX_DEPTH`].
    #[inline(always)]
    pub fn push(&mut self, value: usize, visitor: usize) {
        let previous = std::mem::replace(&mut self.latest[bucket(value)], self.stack.len() as u8 + 1);
        self.stack.push(Visit { value, visitor, previous });
    }

    #[inline(always)]
    pub fn pop(&mut self) {
        if let Some(visit) = self.stack.pop() {
            self.latest[bucket(visit.value)] = visit.previous;
        }
    }
}
