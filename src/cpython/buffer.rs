//! A growing run of output bytes that reports a lack of memory instead of aborting, and copies short pieces
//! without a call.

use pyo3::prelude::*;

use super::cache_cell::cache_cell;

/// The largest allocation that is kept for the next call. Fresh pages cost more than writing JSON into them.
const MAX_SPARE: usize = 4 << 20;

cache_cell!(static SPARE: Vec<u8> = Vec::new());

pub struct OutOfMemory;

pub type Written = Result<(), OutOfMemory>;

#[derive(Default)]
pub struct Buffer(Vec<u8>);

impl Buffer {
    /// An empty buffer, with the allocation of the last one that was recycled.
    #[inline]
    pub fn reused(py: Python<'_>) -> Self {
        // SAFETY: the closure only moves a vector.
        Self(unsafe { SPARE.with(py, std::mem::take) }.unwrap_or_default())
    }

    #[inline]
    pub fn recycle(mut self, py: Python<'_>) {
        if self.0.capacity() <= MAX_SPARE {
            self.0.clear();
            // SAFETY: the closure only swaps two vectors.
            unsafe { SPARE.with(py, |spare| std::mem::swap(spare, &mut self.0)) };
        }
    }

    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    #[inline(always)]
    pub fn truncate(&mut self, length: usize) {
        self.0.truncate(length);
    }

    /// Makes room for `more` bytes, and gives the address of the first.
    #[inline(always)]
    fn room(&mut self, more: usize) -> Result<*mut u8, OutOfMemory> {
        if self.0.capacity() - self.0.len() < more {
            self.grow(more)?;
        }
        Ok(self.0.spare_capacity_mut().as_mut_ptr().cast())
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, more: usize) -> Written {
        self.0.try_reserve(more.max(256)).map_err(|_| OutOfMemory)
    }

    #[inline(always)]
    pub fn push(&mut self, byte: u8) -> Written {
        self.push_start(&[byte], 1)
    }

    /// Appends the first `length` bytes of `block`, by a copy of fixed size.
    #[inline(always)]
    pub fn push_start<const SIZE: usize>(&mut self, block: &[u8; SIZE], length: usize) -> Written {
        let (old, end) = (self.0.len(), self.room(SIZE)?);
        // SAFETY: there is room for the whole block, and no more than that is counted.
        unsafe {
            end.cast::<[u8; SIZE]>().write(*block);
            self.0.set_len(old + length.min(SIZE));
        }
        Ok(())
    }

    /// [`Self::push_start`] for each of a few pieces, with one test for room.
    #[inline(always)]
    pub fn push_pieces<const SIZE: usize>(
        &mut self,
        count: usize,
        piece: impl Fn(usize) -> ([u8; SIZE], usize),
    ) -> Written {
        let (old, end) = (self.0.len(), self.room(count.saturating_mul(SIZE))?);
        let mut written = 0;
        // SAFETY: there is room for every block, and no more than each block is counted.
        unsafe {
            for index in 0..count {
                let (block, length) = piece(index);
                end.add(written).cast::<[u8; SIZE]>().write(block);
                written += length.min(SIZE);
            }
            self.0.set_len(old + written);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn extend(&mut self, bytes: &[u8]) -> Written {
        let (old, end) = (self.0.len(), self.room(bytes.len())?);
        // SAFETY: there is room for the bytes, and they are counted once written.
        unsafe {
            copy(bytes, end);
            self.0.set_len(old + bytes.len());
        }
        Ok(())
    }

    /// Appends `bytes` between two quotes.
    #[inline(always)]
    pub fn extend_quoted(&mut self, bytes: &[u8]) -> Written {
        let (old, end) = (self.0.len(), self.room(bytes.len() + 2)?);
        // SAFETY: there is room for the bytes and both quotes, and they are counted once written.
        unsafe {
            end.write(b'"');
            copy(bytes, end.add(1));
            end.add(1 + bytes.len()).write(b'"');
            self.0.set_len(old + bytes.len() + 2);
        }
        Ok(())
    }

    pub fn repeat(&mut self, byte: u8, count: usize) -> Written {
        self.room(count)?;
        self.0.resize(self.0.len() + count, byte);
        Ok(())
    }

    /// Appends `byte`, in the place of a final comma if there is one.
    #[inline(always)]
    pub fn close(&mut self, byte: u8) -> Written {
        match self.0.last_mut() {
            Some(last @ b',') => {
                *last = byte;
                Ok(())
            }
            _ => self.push(byte),
        }
    }

    #[inline]
    pub fn to_object<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        super::objects::new_bytes(py, &self.0).map(Bound::into_any)
    }
}

/// # Safety
/// `target` must have room for `bytes`, and not overlap them.
#[inline(always)]
unsafe fn copy(bytes: &[u8], target: *mut u8) {
    /// Copies the first and the last `Word`, which cover up to twice its size. Written as copies of memory, these
    /// would be merged into one call to `memcpy`.
    #[inline(always)]
    unsafe fn ends<Word>(bytes: &[u8], target: *mut u8) {
        // SAFETY: callers pass at least one word's bytes, and `target` has room for them all.
        unsafe {
            for offset in [0, bytes.len() - size_of::<Word>()] {
                target
                    .add(offset)
                    .cast::<Word>()
                    .write_unaligned(bytes.as_ptr().add(offset).cast::<Word>().read_unaligned());
            }
        }
    }
    // SAFETY: by the contract; each arm's range is from the size of its word to twice that.
    unsafe {
        match bytes.len() {
            8..=16 => ends::<u64>(bytes, target),
            4..8 => ends::<u32>(bytes, target),
            17..=32 => ends::<u128>(bytes, target),
            2..4 => ends::<u16>(bytes, target),
            1 => target.write(bytes[0]),
            length => std::ptr::copy_nonoverlapping(bytes.as_ptr(), target, length),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Buffer;

    #[test]
    fn pieces_of_every_length_are_copied_whole() {
        let source: Vec<u8> = (0..100).collect();
        let (mut buffer, mut expected) = (Buffer::default(), Vec::new());
        for length in 0..source.len() {
            assert!(buffer.extend(&source[..length]).is_ok() && buffer.extend_quoted(&source[..length]).is_ok());
            expected.extend([&source[..length], b"\"", &source[..length], b"\""].concat());
        }
        assert_eq!(buffer.bytes(), expected);
        assert!(buffer.repeat(b' ', usize::MAX).is_err());
    }
}
