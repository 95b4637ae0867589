//! Stepping through arrays and objects. A value that the caller did not read is skipped on the next step.

use super::{Document, Json, MAX_DEPTH, Malformed};

/// An array or object that is being read.
struct Open<'d, 'j> {
    document: &'d Document<'j>,
    start: usize,
    /// The value that was handed out last; `start` before the first.
    current: usize,
}

impl<'d, 'j> Open<'d, 'j> {
    #[inline(always)]
    fn new(document: &'d Document<'j>, start: usize) -> Self {
        document.depth.set(document.depth.get() + 1);
        Self { document, start, current: start }
    }

    /// Where the next element or member starts. It must not be called again after `None`.
    #[inline(always)]
    fn step(&mut self, closer: u8) -> Json<Option<usize>> {
        let document = self.document;
        let is_first = self.current == self.start;
        let (byte, at) = document.token(if is_first { self.start + 1 } else { document.end_of(self.current)? });
        if byte == closer {
            document.mark_read(self.start, at + 1);
            Ok(None)
        } else if is_first {
            if document.depth.get() > MAX_DEPTH { Err(Malformed) } else { Ok(Some(at)) }
        } else if byte == b',' {
            Ok(Some(document.token(at + 1).1))
        } else {
            Err(Malformed)
        }
    }
}

impl Drop for Open<'_, '_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.document.depth.set(self.document.depth.get() - 1);
    }
}

pub struct Elements<'d, 'j>(Open<'d, 'j>);

impl Elements<'_, '_> {
    #[inline(always)]
    pub fn next(&mut self) -> Json<Option<usize>> {
        let element = self.0.step(b']')?;
        self.0.current = element.unwrap_or(self.0.current);
        Ok(element)
    }

    /// As [`Self::next`], but the element at `limit` and any after it are left for that.
    #[inline(always)]
    pub fn next_before(&mut self, limit: usize) -> Json<Option<usize>> {
        let element = self.0.step(b']')?.filter(|&at| at < limit);
        self.0.current = element.unwrap_or(self.0.current);
        Ok(element)
    }

    /// For when the document has turned out malformed: the search for the fault can pass over the earlier elements.
    #[cold]
    pub fn note_progress(&self) {
        let Open { document, start, current } = self.0;
        let checked = document.checked_elements.get();
        if current - start > checked.1 - checked.0 {
            document.checked_elements.set((start, current));
        }
    }

    /// Whether the element that was handed out last is the final one.
    pub fn is_at_last(&self) -> Json<bool> {
        let document = self.0.document;
        Ok(document.token(document.end_of(self.0.current)?).0 != b',')
    }

    pub fn collect(mut self) -> Json<Vec<usize>> {
        std::iter::from_fn(|| self.next().transpose()).collect()
    }
}

pub struct Members<'d, 'j>(Open<'d, 'j>);

impl Members<'_, '_> {
    /// Where the next key starts. The caller goes on with [`Self::value_after`].
    #[inline(always)]
    pub fn next_key(&mut self) -> Json<Option<usize>> {
        match self.0.step(b'}')? {
            Some(key) if self.0.document.peek(key) != b'"' => Err(Malformed),
            key => Ok(key),
        }
    }

    /// Where the value starts whose key ends at `key_end`.
    #[inline(always)]
    pub fn value_after(&mut self, key_end: usize) -> Json<usize> {
        self.0.current = self.0.document.after_colon(key_end)?;
        Ok(self.0.current)
    }

    /// Where the next key and its value start.
    #[inline]
    pub fn next(&mut self) -> Json<Option<(usize, usize)>> {
        let Some(key) = self.next_key()? else { return Ok(None) };
        Ok(Some((key, self.value_after(self.0.document.skip_scalar(key)?)?)))
    }

    pub fn collect(mut self) -> Json<Vec<(usize, usize)>> {
        std::iter::from_fn(|| self.next().transpose()).collect()
    }
}

impl<'j> Document<'j> {
    /// `None` if the value is not an array.
    #[inline(always)]
    pub fn elements(&self, at: usize) -> Option<Elements<'_, 'j>> {
        (self.peek(at) == b'[').then(|| Elements(Open::new(self, at)))
    }

    /// `None` if the value is not an object.
    #[inline(always)]
    pub fn members(&self, at: usize) -> Option<Members<'_, 'j>> {
        (self.peek(at) == b'{').then(|| Members(Open::new(self, at)))
    }

    #[inline(always)]
    pub(super) fn after_colon(&self, key_end: usize) -> Json<usize> {
        match self.token(key_end) {
            (b':', colon) => Ok(self.token(colon + 1).1),
            _ => Err(Malformed),
        }
    }

    /// The last value under `key`, if the value at `at` is an object that has one.
    pub fn member(&self, at: usize, wanted: &str) -> Json<Option<usize>> {
        let Some(mut members) = self.members(at) else { return Ok(None) };
        let mut found = None;
        while let Some(key) = members.next_key()? {
            let is_wanted = self.with_string(key, |key| key == wanted)?;
            let value = members.value_after(self.end_of(key)?)?;
            if is_wanted {
                found = Some(value);
            }
        }
        Ok(found)
    }

    /// The length of the array at `at`, if that is what it is.
    pub fn count_elements(&self, at: usize) -> Option<usize> {
        let mut elements = self.elements(at)?;
        std::iter::from_fn(|| elements.next().transpose()).try_fold(0, |count, element| element.map(|_| count + 1)).ok()
    }
}
