//! Making and reading a `Decimal` of at most 19 digits in place. The portable twins are `Decimal(text)` and `str()`.

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyType;

use super::containers::has_type;
use super::objects::is_user_defined;
use crate::once::OnceCell;

/// The C implementation's object, with libmpdec's number inside it.
#[repr(C)]
struct Layout {
    header: ffi::PyObject,
    hash: ffi::Py_hash_t,
    flags: u8,
    exponent: i64,
    digit_count: i64,
    words_used: i64,
    words_allocated: i64,
    words: *mut u64,
    inline_words: [u64; INLINE_WORDS],
}

const INLINE_WORDS: usize = 4;
const NEGATIVE: u8 = 1;
/// Infinity, NaN and signalling NaN.
const SPECIAL: u8 = 2 | 4 | 8;
/// Neither the number nor its words were allocated by libmpdec.
const INLINE: u8 = 16 | 32;
/// The digits that one word holds.
pub const MAX_DIGITS: usize = 19;

/// A finite number: `coefficient` × 10^`exponent`.
#[derive(Clone, Copy, PartialEq)]
pub struct Parts {
    pub is_negative: bool,
    /// Of at most [`MAX_DIGITS`] digits.
    pub coefficient: u64,
    pub exponent: i32,
}

impl Parts {
    pub fn digit_count(self) -> u32 {
        self.coefficient.checked_ilog10().unwrap_or(0) + 1
    }
}

/// `Decimal`, if its instances are known to have the layout.
#[inline]
pub(super) fn known_class(py: Python<'_>) -> Option<&Py<PyType>> {
    static CLASS: OnceCell<Option<Py<PyType>>> = OnceCell::new();
    let find = || crate::lazy::loaded::decimal(py).map(|class| probe(class).ok().flatten()).ok_or(());
    CLASS.get_or_try_init(find).ok()?.as_ref()
}

fn probe(class: &Bound<'_, PyType>) -> PyResult<Option<Py<PyType>>> {
    let sample = class.call1(("-9876543210.123456789",))?;
    let size: usize = class.getattr("__basicsize__")?.extract()?;
    if super::portable() || is_user_defined(&sample) || !sample.is_exact_instance(class) || size != size_of::<Layout>()
    {
        return Ok(None);
    }
    // SAFETY: the object is as large as the layout, and any bits are valid for its fields.
    let found = unsafe { &*sample.as_ptr().cast::<Layout>() };
    let is_as_expected = (found.hash, found.flags, found.exponent) == (-1, INLINE | NEGATIVE, -9)
        && (found.digit_count, found.words_used, found.words_allocated) == (19, 1, INLINE_WORDS as i64)
        && std::ptr::eq(found.words, found.inline_words.as_ptr())
        && found.inline_words[0] == 9_876_543_210_123_456_789;
    Ok(is_as_expected.then(|| class.clone().unbind()))
}

/// `None` if it must be made from text.
#[inline]
pub fn new_decimal(py: Python<'_>, parts: Parts) -> PyResult<Option<Bound<'_, PyAny>>> {
    let digit_count = parts.digit_count();
    let Some(class) = known_class(py).filter(|_| digit_count as usize <= MAX_DIGITS) else { return Ok(None) };
    // SAFETY: the call returns a zeroed instance, or null with an exception set. The probe showed its layout, and every
    // field is set as the class's own constructor would before anything else can see the object.
    unsafe {
        let object = Bound::from_owned_ptr_or_err(py, ffi::PyType_GenericAlloc(class.as_ptr().cast(), 0))?;
        let fields = object.as_ptr().cast::<Layout>();
        (*fields).hash = -1;
        (*fields).flags = INLINE | if parts.is_negative { NEGATIVE } else { 0 };
        (*fields).exponent = parts.exponent.into();
        (*fields).digit_count = digit_count.into();
        (*fields).words_used = 1;
        (*fields).words_allocated = INLINE_WORDS as i64;
        (*fields).inline_words[0] = parts.coefficient;
        (*fields).words = (&raw mut (*fields).inline_words).cast();
        Ok(Some(object))
    }
}

/// `None` unless the object is exactly a `Decimal`, finite, short, and can be read in place.
#[inline]
pub fn parts(object: &Bound<'_, PyAny>) -> Option<Parts> {
    known_class(object.py()).filter(|class| has_type(object, class))?;
    let fields = object.as_ptr().cast::<Layout>();
    // SAFETY: the probe showed the layout of this class, whose numbers never change. One word is in use.
    unsafe {
        if (*fields).flags & SPECIAL != 0 || (*fields).words_used != 1 {
            return None;
        }
        let exponent = (*fields).exponent.try_into().ok()?;
        Some(Parts { is_negative: (*fields).flags & NEGATIVE != 0, coefficient: *(*fields).words, exponent })
    }
}
