//! Reading and making `str` objects without a detour, and the cache of short ones.

use std::mem::MaybeUninit;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyString;
use pyo3::types::string::PyStringData;

use super::cache_cell::cache_cell;

/// Longer strings rarely repeat. pydantic-core draws the line at the same length.
const MAX_CACHED_LENGTH: usize = 64;
/// Past one character, whose strings CPython shares. Its decoder starts narrow and copies to widen.
const WORTH_DECODING: usize = 5;
const CACHE_SLOTS: usize = 1 << 14;

/// The flags `compact` and `ascii`, within the byte of a string's state that [`state_flags`] reads.
const COMPACT_ASCII: u8 = if cfg!(Py_GIL_DISABLED) { 0b11 << 3 } else { 0b11 << 5 };

/// [`COMPACT_ASCII`] once [`verify`] has confirmed it, and until then a value that no string's flags have.
static VERIFIED_FLAGS: AtomicU8 = AtomicU8::new(u8::MAX);

#[inline(always)]
fn state_flags(string: &Bound<'_, PyString>) -> u8 {
    // SAFETY: in `unicodeobject.h` the state follows the hash. Without the GIL, `interned` has a byte of its own.
    unsafe {
        let hash = &raw const (*string.as_ptr().cast::<ffi::PyASCIIObject>()).hash;
        *hash.add(1).cast::<u8>().add(usize::from(cfg!(Py_GIL_DISABLED))) & COMPACT_ASCII
    }
}

#[inline(always)]
fn is_compact_ascii(string: &Bound<'_, PyString>) -> bool {
    #[cfg(not(Py_3_14))]
    // SAFETY: it is a live string.
    return unsafe { ffi::PyUnicode_IS_COMPACT_ASCII(string.as_ptr()) != 0 };
    // From 3.14 that macro has no counterpart in PyO3.
    #[cfg(Py_3_14)]
    (state_flags(string) == VERIFIED_FLAGS.load(Relaxed))
}

/// Turns the test of a string's flags on if it gives the right answers.
pub fn verify(py: Python<'_>) {
    if super::portable() {
        return;
    }
    let [plain, latin, wide] = ["plain", "caf\u{e9}", "\u{20ac}1"].map(|text| PyString::new(py, text));
    // SAFETY: the string is live, and only addresses are compared.
    let follows_header =
        unsafe { ffi::PyUnicode_DATA(plain.as_ptr()) == plain.as_ptr().cast::<ffi::PyASCIIObject>().add(1).cast() };
    if follows_header && [plain, latin, wide].map(|text| state_flags(&text) == COMPACT_ASCII) == [true, false, false] {
        VERIFIED_FLAGS.store(COMPACT_ASCII, Relaxed);
    }
}

pub(super) fn is_verified() -> bool {
    VERIFIED_FLAGS.load(Relaxed) == COMPACT_ASCII
}

/// The bytes of a string that is stored as ASCII. `None` promises nothing.
#[inline(always)]
pub fn ascii<'a>(string: &'a Bound<'_, PyString>) -> Option<&'a str> {
    // SAFETY: a compact ASCII string keeps `length` ASCII bytes, unchanged for its whole life, after its header.
    is_compact_ascii(string).then(|| unsafe {
        let header = string.as_ptr().cast::<ffi::PyASCIIObject>();
        std::str::from_utf8_unchecked(std::slice::from_raw_parts(header.add(1).cast(), (*header).length as usize))
    })
}

/// The hash that a string remembers, or -1.
///
/// # Safety
/// `string` must be a live `str`.
#[inline(always)]
pub(super) unsafe fn stored_hash(string: *mut ffi::PyObject) -> ffi::Py_hash_t {
    #[cfg(not(any(PyPy, GraalPy)))]
    // SAFETY: every string starts with this header.
    return unsafe { (*string.cast::<ffi::PyASCIIObject>()).hash };
    #[cfg(any(PyPy, GraalPy))]
    -1
}

/// Equality without a call to `memcmp`, for the short strings that keys and tags are.
#[inline(always)]
pub fn same_bytes(left: &[u8], right: &[u8]) -> bool {
    #[inline(always)]
    fn same_ends<const WIDTH: usize>(left: &[u8], right: &[u8]) -> bool {
        let last = left.len() - WIDTH;
        left[..WIDTH] == right[..WIDTH] && left[last..last + WIDTH] == right[last..last + WIDTH]
    }
    left.len() == right.len()
        && match left.len() {
            0 => true,
            1 => left[0] == right[0],
            2..4 => same_ends::<2>(left, right),
            4..8 => same_ends::<4>(left, right),
            8..=16 => same_ends::<8>(left, right),
            17..=32 => same_ends::<16>(left, right),
            _ => left == right,
        }
}

/// The interned string of the same text. It fails for lone surrogates.
pub fn interned<'py>(string: &Bound<'py, PyString>) -> PyResult<Bound<'py, PyString>> {
    let text = text(string)?;
    if !string.is_exact_instance_of::<PyString>() {
        return Ok(PyString::intern(string.py(), text));
    }
    let mut pointer = string.clone().into_ptr();
    // SAFETY: the call takes an owned reference to a string, and leaves one to it or to its equal.
    unsafe {
        ffi::PyUnicode_InternInPlace(&raw mut pointer);
        Ok(Bound::from_owned_ptr(string.py(), pointer).cast_into_unchecked())
    }
}

/// A string's text. It fails for lone surrogates.
#[inline(always)]
pub fn text<'a>(string: &'a Bound<'_, PyString>) -> PyResult<&'a str> {
    ascii(string).map_or_else(|| string.to_str(), Ok)
}

/// A string's characters as CPython stores them, if there are at least `least`. Unlike [`text`], this leaves no copy in
/// the string.
#[inline]
pub fn code_points<'a>(string: &'a Bound<'_, PyString>, least: usize) -> Option<PyStringData<'a>> {
    // SAFETY: it is a live string, whose characters never change while it is shared.
    unsafe { (ffi::PyUnicode_GetLength(string.as_ptr()) as usize >= least).then(|| string.data().ok())? }
}

/// How many characters a string has, unless it has a lone surrogate. Unlike [`text`], this leaves no copy in it.
#[inline]
pub fn unicode_length(string: &Bound<'_, PyString>) -> Option<usize> {
    fn checked_length<Unit: Copy + Into<u32>>(units: &[Unit]) -> Option<usize> {
        // With no early exit, the loop is compiled to vector instructions.
        let has_surrogate = units.iter().fold(false, |found, &unit| found | (0xd800..0xe000).contains(&unit.into()));
        (!has_surrogate).then_some(units.len())
    }
    ascii(string).map(str::len).or_else(|| match code_points(string, 0)? {
        PyStringData::Ucs1(units) => Some(units.len()),
        PyStringData::Ucs2(units) => checked_length(units),
        PyStringData::Ucs4(units) => checked_length(units),
    })
}

#[inline(always)]
pub fn new_str<'py>(py: Python<'py>, text: &str) -> PyResult<Bound<'py, PyString>> {
    make(py, text).ok_or_else(|| PyErr::fetch(py))
}

/// `string + tail`, in place if nothing else refers to `string`.
pub fn append<'py>(string: Bound<'py, PyString>, tail: &Bound<'py, PyString>) -> PyResult<Bound<'py, PyString>> {
    let mut pointer = string.into_ptr();
    // SAFETY: the call takes an owned reference to a string, and leaves one to the result, or null with an exception set.
    unsafe {
        ffi::PyUnicode_Append(&raw mut pointer, tail.as_ptr());
        Ok(Bound::from_owned_ptr_or_err(tail.py(), pointer)?.cast_into_unchecked())
    }
}

/// `None` with an exception set if memory runs out: unlike a `PyResult`, that fits in a register.
fn make<'py>(py: Python<'py>, text: &str) -> Option<Bound<'py, PyString>> {
    // SAFETY: `PyUnicode_New` gives room for so many characters, of the width that their maximum needs, and they
    // are filled before anything sees them. Either call returns a new `str`, or null with an exception set.
    unsafe {
        let new = |length: usize, maximum| {
            Bound::from_owned_ptr_or_opt(py, ffi::PyUnicode_New(length as ffi::Py_ssize_t, maximum))
        };
        let string = if text.len() >= 2 && text.is_ascii() {
            let string = new(text.len(), 0x7f)?;
            let data = if is_compact_ascii(string.cast_unchecked()) {
                string.as_ptr().cast::<ffi::PyASCIIObject>().add(1).cast()
            } else {
                ffi::PyUnicode_DATA(string.as_ptr())
            };
            text.as_ptr().copy_to_nonoverlapping(data.cast(), text.len());
            string
        } else if text.len() >= WORTH_DECODING {
            // The greatest byte starts the greatest character.
            let (length, greatest) = (text.chars().count(), text.bytes().fold(0, u8::max));
            let string = new(
                length,
                if greatest < 0xc4 {
                    0xff
                } else if greatest < 0xf0 {
                    0xffff
                } else {
                    0x10_ffff
                },
            )?;
            let data = ffi::PyUnicode_DATA(string.as_ptr());
            match greatest {
                ..0xc4 => decode::<u8>(text, std::slice::from_raw_parts_mut(data.cast(), length), |code| code as u8),
                0xc4..0xf0 => {
                    decode::<u16>(text, std::slice::from_raw_parts_mut(data.cast(), length), |code| code as u16)
                }
                _ => decode::<u32>(text, std::slice::from_raw_parts_mut(data.cast(), length), |code| code),
            }
            string
        } else {
            Bound::from_owned_ptr_or_opt(
                py,
                ffi::PyUnicode_FromStringAndSize(text.as_ptr().cast(), text.len() as ffi::Py_ssize_t),
            )?
        };
        Some(string.cast_into_unchecked())
    }
}

/// Writes each character of `text`, for which `output` has exactly the room.
fn decode<Unit: From<u8>>(text: &str, output: &mut [MaybeUninit<Unit>], narrow: impl Fn(u32) -> Unit) {
    let (mut read, mut written) = (0, 0);
    loop {
        // A whole block is widened, and as much of it is kept as was ASCII.
        while let (Some(from), Some(to)) =
            (text.as_bytes()[read..].first_chunk::<8>(), output[written..].first_chunk_mut::<8>())
        {
            *to = from.map(|byte| MaybeUninit::new(byte.into()));
            let plain = (u64::from_le_bytes(*from) & 0x8080_8080_8080_8080).trailing_zeros() as usize / 8;
            (read, written) = (read + plain, written + plain);
            if plain < 8 {
                break;
            }
        }
        let mut rest = text[read..].chars();
        loop {
            let Some(letter) = rest.next() else { return };
            output[written].write(narrow(letter.into()));
            written += 1;
            if letter.is_ascii() {
                break;
            }
        }
        read = text.len() - rest.as_str().len();
    }
}

/// Direct-mapped: a collision costs one allocation, so hostile input cannot slow it down. The hashes stand
/// apart so that a miss does not touch the old string.
struct Cache {
    hashes: [u16; CACHE_SLOTS],
    strings: [Option<Py<PyString>>; CACHE_SLOTS],
}

cache_cell!(static CACHE: Cache = Cache { hashes: [0; CACHE_SLOTS], strings: [const { None }; CACHE_SLOTS] });

#[inline(always)]
fn hash(bytes: &[u8]) -> u64 {
    let fold = |left: u64, right: u64| {
        let product = u128::from(left ^ 0x243f_6a88_85a3_08d3) * u128::from(right ^ 0x1319_8a2e_0370_7344);
        product as u64 ^ (product >> 64) as u64
    };
    let length = bytes.len() as u64;
    if let (Some(first), Some(last)) = (bytes.first_chunk::<8>(), bytes.last_chunk::<8>()) {
        let words = bytes.as_chunks::<8>().0[1..].iter();
        let body = words.fold(u64::from_le_bytes(*first), |state, word| fold(state, u64::from_le_bytes(*word)));
        fold(body.wrapping_add(length), u64::from_le_bytes(*last))
    } else if let (Some(first), Some(last)) = (bytes.first_chunk::<4>(), bytes.last_chunk::<4>()) {
        fold(u64::from(u32::from_le_bytes(*first)) << 8 | length, u64::from(u32::from_le_bytes(*last)))
    } else {
        fold(bytes.iter().fold(0, |state, &byte| state << 8 | u64::from(byte)), length)
    }
}

/// Like [`new_str`], but a short string that was made recently is shared.
#[inline(always)]
pub fn cached_str<'py>(py: Python<'py>, wanted: &str) -> PyResult<Bound<'py, PyString>> {
    find_or_make(py, wanted).ok_or_else(|| PyErr::fetch(py))
}

fn find_or_make<'py>(py: Python<'py>, wanted: &str) -> Option<Bound<'py, PyString>> {
    if !(2..=MAX_CACHED_LENGTH).contains(&wanted.len()) {
        return make(py, wanted);
    }
    let hash = hash(wanted.as_bytes());
    let (slot, check) = (hash as usize % CACHE_SLOTS, (hash >> 48) as u16);
    // SAFETY: the closure only reads a string and counts a reference.
    let candidate = unsafe {
        CACHE.with(py, |cache| {
            cache.strings[slot].as_ref().filter(|_| cache.hashes[slot] == check).map(|s| s.bind(py).clone())
        })
    };
    if let Some(Some(string)) = candidate
        && ascii(&string)
            .or_else(|| string.to_str().ok())
            .is_some_and(|text| same_bytes(text.as_bytes(), wanted.as_bytes()))
    {
        return Some(string);
    }
    let string = make(py, wanted)?;
    // SAFETY: the closure only swaps two pointers; the old string is released after it.
    let evicted = unsafe {
        CACHE.with(py, |cache| {
            cache.hashes[slot] = check;
            cache.strings[slot].replace(string.clone().unbind())
        })
    };
    if let Some(Some(old)) = evicted {
        old.drop_ref(py);
    }
    Some(string)
}
