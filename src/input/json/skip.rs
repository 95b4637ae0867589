//! Checking a value without making anything of it.

use smallvec::SmallVec;

use super::{Document, Json, MAX_DEPTH, Malformed};

/// A container's end is remembered from this many bytes. Anything shorter is skipped again in about the time
/// of a few look-ups, and the table stays far smaller than the document.
const WORTH_REMEMBERING: usize = 256;

impl Document<'_> {
    #[inline(never)]
    pub(super) fn skip(&self, at: usize) -> Json<usize> {
        if !matches!(self.peek(at), b'[' | b'{') {
            return self.skip_scalar(at);
        }
        let known = self.ends.borrow().as_ref().and_then(|ends| ends.get(&at).copied());
        known.map_or_else(|| self.skip_container(at), Ok)
    }

    fn skip_container(&self, mut at: usize) -> Json<usize> {
        // The start of each open container, and the byte that closes it.
        let mut open = SmallVec::<[(usize, u8); 16]>::new();
        loop {
            let first = self.peek(at);
            let mut end = if matches!(first, b'[' | b'{') {
                // In ASCII each closer comes two after its opener.
                let closer = first + 2;
                let (byte, inside) = self.token(at + 1);
                if byte != closer {
                    open.push((at, closer));
                    if self.depth.get() + open.len() > MAX_DEPTH {
                        return Err(Malformed);
                    }
                    at = self.past_key(inside, closer)?;
                    continue;
                }
                inside + 1
            } else {
                self.skip_scalar(at)?
            };
            at = loop {
                let Some(&(start, closer)) = open.last() else { return Ok(end) };
                let (byte, found) = self.token(end);
                if byte == b',' {
                    break self.past_key(self.token(found + 1).1, closer)?;
                } else if byte != closer {
                    return Err(Malformed);
                }
                end = found + 1;
                open.pop();
                if end - start >= WORTH_REMEMBERING {
                    self.ends.borrow_mut().get_or_insert_default().insert(start, end);
                }
            };
        }
    }

    /// Where the value starts in an element or member that starts at `at`.
    #[inline(always)]
    fn past_key(&self, at: usize, closer: u8) -> Json<usize> {
        if closer == b']' {
            Ok(at)
        } else if self.peek(at) == b'"' {
            self.after_colon(self.skip_scalar(at)?)
        } else {
            Err(Malformed)
        }
    }
}
