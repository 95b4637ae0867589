//! Checking a value without making anything of it, and finding where a malformed one stops being JSON.

use std::collections::HashMap;

use smallvec::SmallVec;

use super::{Document, Json, MAX_DEPTH, Malformed, starts_number};

/// A value's end is remembered from this many bytes. Anything shorter is skipped again in about the time of a few
/// look-ups, and the table stays far smaller than the document.
const WORTH_REMEMBERING: usize = 256;

/// What skipping a long value found out.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub end: usize,
    /// Where a container's last value starts.
    pub last_value: usize,
}

/// By the offset at which each value starts.
pub(super) type Extents = HashMap<usize, Extent, ahash::RandomState>;

#[derive(Clone, Copy)]
pub(super) struct OpenContainer {
    pub start: usize,
    pub closer: u8,
}

/// How far a scan has come. After a fault, this is the last place at which the text was still JSON.
#[derive(Default)]
pub(super) struct Scan {
    /// Outermost first.
    pub open: SmallVec<[OpenContainer; 16]>,
    /// Past the last whole value or opening bracket.
    pub end: usize,
    /// Where that value starts. `None` after an opening bracket, and before the document's first value.
    pub last_value: Option<usize>,
    /// If the fault is within a string that is no key: from its opening quote to the fault.
    pub broken_string: Option<std::ops::Range<usize>>,
}

impl Document<'_> {
    #[inline(never)]
    pub(super) fn skip(&self, at: usize) -> Json<usize> {
        let first = self.peek(at);
        if matches!(first, b'[' | b'{' | b'"')
            && let Some(extent) = self.known_extent(at)
        {
            return Ok(extent.end);
        }
        if !matches!(first, b'[' | b'{') {
            return self.skip_scalar(at);
        }
        let mut scan = Scan::default();
        self.scan_value(at, &mut scan).map(|()| scan.end)
    }

    #[inline]
    fn known_extent(&self, at: usize) -> Option<Extent> {
        self.extents.borrow().as_ref()?.get(&at).copied()
    }

    /// Where the last value in the container at `at` starts, if that is known without reading the container.
    pub fn known_last_value(&self, at: usize) -> Option<usize> {
        self.known_extent(at).map(|extent| extent.last_value)
    }

    #[inline(always)]
    pub(super) fn remember_if_long(&self, start: usize, extent: Extent) {
        if extent.end - start >= WORTH_REMEMBERING {
            self.remember(start, extent);
        }
    }

    #[inline(never)]
    fn remember(&self, start: usize, extent: Extent) {
        self.extents.borrow_mut().get_or_insert_default().insert(start, extent);
    }

    /// Checks the value at `at`, and the rest of each container that is open in `scan`.
    pub(super) fn scan_value(&self, mut at: usize, scan: &mut Scan) -> Json<()> {
        loop {
            let first = self.peek(at);
            let is_in_array = || scan.open.last().is_some_and(|container| container.closer == b']');
            let numbers = starts_number(first).then(|| self.skip_usual_numbers(at, is_in_array())).flatten();
            scan.end = if let Some((last_start, end)) = numbers {
                at = last_start;
                end
            } else if first == b'"' {
                let end = self.skip_string(at).map_err(|fault| {
                    scan.broken_string = Some(at..fault);
                    Malformed
                })?;
                self.remember_if_long(at, Extent { end, last_value: at });
                end
            } else if matches!(first, b'[' | b'{') {
                // In ASCII each closer comes two after its opener.
                let closer = first + 2;
                let (byte, inside) = self.token(at + 1);
                if byte != closer {
                    scan.open.push(OpenContainer { start: at, closer });
                    (scan.end, scan.last_value) = (at + 1, None);
                    if self.depth.get() + scan.open.len() > MAX_DEPTH {
                        return Err(Malformed);
                    }
                    at = match self.checked_elements.get() {
                        (array, element) if array == at && element > inside => self.resume_at(element, scan),
                        _ => self.past_key(inside, closer)?,
                    };
                    continue;
                }
                inside + 1
            } else {
                self.skip_scalar(at)?
            };
            scan.last_value = Some(at);
            let Some(next) = self.scan_to_next_value(scan)? else { return Ok(()) };
            at = next;
        }
    }

    /// Puts `scan` where it would be after the elements before `element`, and gives that back.
    #[cold]
    fn resume_at(&self, element: usize, scan: &mut Scan) -> usize {
        let comma = self.bytes()[..element].trim_ascii_end().len() - 1;
        // Where the earlier element starts matters only in a document that is well-formed.
        (scan.end, scan.last_value) = (comma, Some(comma));
        element
    }

    /// Goes on after a value, past any closing brackets. `None` once no container is open.
    #[inline(always)]
    pub(super) fn scan_to_next_value(&self, scan: &mut Scan) -> Json<Option<usize>> {
        while let Some(&OpenContainer { start, closer }) = scan.open.last() {
            let (byte, found) = self.token(scan.end);
            if byte == b',' {
                return self.past_key(self.token(found + 1).1, closer).map(Some);
            } else if byte != closer {
                return Err(Malformed);
            }
            scan.open.pop();
            scan.end = found + 1;
            let last_value = scan.last_value.replace(start).unwrap_or(start);
            self.remember_if_long(start, Extent { end: scan.end, last_value });
        }
        Ok(None)
    }

    /// Where the value starts in an element or member that starts at `at`.
    #[inline(always)]
    fn past_key(&self, at: usize, closer: u8) -> Json<usize> {
        if closer == b']' {
            Ok(at)
        } else if self.peek(at) == b'"' {
            self.after_colon(self.skip_string(at).map_err(|_| Malformed)?)
        } else {
            Err(Malformed)
        }
    }
}
