//! Sorts the members of each object in a serializer's output, by the code points of their keys.
//!
//! The members change places, and the commas and indentation between them stay, so the text keeps its length.

use std::collections::TryReserveError;

use jiter::Jiter;
use memchr::memchr2;
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use smallvec::SmallVec;

#[pyfunction]
pub fn sort_json_keys<'py>(py: Python<'py>, text: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, text.len(), |copy| {
        copy.copy_from_slice(text);
        sort_keys(copy).map_err(|_| PyMemoryError::new_err(()))
    })
}

/// The offsets of a key, with its quotes, and of the end of its value.
#[derive(Clone, Copy)]
struct Member {
    start: usize,
    key_end: usize,
    end: usize,
    has_escape: bool,
}

/// A key is the only string that a colon follows, so arrays and other values need no attention.
fn sort_keys(text: &mut [u8]) -> Result<(), TryReserveError> {
    // The members of all open objects, and the index at which each object's own begin.
    let mut members: Vec<Member> = Vec::with_capacity(32);
    let mut open: SmallVec<[usize; 16]> = SmallVec::new();
    let mut sorter = Sorter::default();
    let mut at = 0;
    while let Some(&byte) = text.get(at) {
        let start = at;
        at += 1;
        match byte {
            b'{' => open.push(members.len()),
            b'}' => {
                let first = open.pop().unwrap_or(members.len());
                sorter.sort(text, &mut members[first..], start)?;
                members.truncate(first);
            }
            b'"' => {
                let (key_end, has_escape) = string_end(text, at);
                at = key_end;
                if text.get(at) == Some(&b':') {
                    members.try_reserve(1)?;
                    members.push(Member { start, key_end, end: key_end, has_escape });
                }
            }
            _ => {}
        }
    }
    Ok(())
}

/// The offset after the closing quote, and whether the string has an escape.
#[inline]
fn string_end(text: &[u8], mut at: usize) -> (usize, bool) {
    let mut has_escape = false;
    while let Some(distance) = text.get(at..).and_then(|rest| memchr2(b'"', b'\\', rest)) {
        if text[at + distance] == b'"' {
            return (at + distance + 1, has_escape);
        }
        has_escape = true;
        at += distance + 2;
    }
    (text.len(), has_escape)
}

/// Buffers that all objects share.
#[derive(Default)]
struct Sorter {
    sorted: Vec<Member>,
    rearranged: Vec<u8>,
}

impl Sorter {
    /// Sorts one object, whose closing brace is at `close`.
    fn sort(&mut self, text: &mut [u8], members: &mut [Member], close: usize) -> Result<(), TryReserveError> {
        if members.len() < 2 {
            return Ok(());
        }
        let mut end = close;
        for member in members.iter_mut().rev() {
            while end > member.key_end && matches!(text[end - 1], b',' | b' ' | b'\n') {
                end -= 1;
            }
            member.end = end;
            end = member.start;
        }

        self.sorted.clear();
        self.sorted.try_reserve(members.len())?;
        self.sorted.extend_from_slice(members);
        // The keys 1 and "1" are written alike. Their values then decide, so that the input's order never does.
        let key = |member: &Member| &text[member.start + 1..member.key_end - 1];
        let value = |member: &Member| &text[member.key_end..member.end];
        if members.iter().any(|member| member.has_escape) {
            self.sorted.sort_by_cached_key(|member| (decoded(&text[member.start..member.key_end]), value(member)));
        } else {
            self.sorted.sort_unstable_by(|one, other| {
                // Most keys differ in their first byte, which saves a call of `memcmp`.
                let first_bytes = key(one).first().cmp(&key(other).first());
                first_bytes.then_with(|| key(one).cmp(key(other))).then_with(|| value(one).cmp(value(other)))
            });
        }

        let start = members[0].start;
        self.rearranged.clear();
        self.rearranged.try_reserve(close - start)?;
        for (index, member) in self.sorted.iter().enumerate() {
            let next = members.get(index + 1).map_or(close, |next| next.start);
            self.rearranged.extend_from_slice(&text[member.start..member.end]);
            self.rearranged.extend_from_slice(&text[members[index].end..next]);
        }
        text[start..close].copy_from_slice(&self.rearranged);
        Ok(())
    }
}

fn decoded(string: &[u8]) -> Vec<u8> {
    Jiter::new(string).next_str().map_or(string, str::as_bytes).to_vec()
}
