//! Reading an int's digits in place. The layout is that of `longintrepr.h`, and [`verify`] tries it on probes before
//! use. The portable twins are CPython's conversions.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyInt;

use super::objects::small_int;

const DIGIT_BITS: usize = 30;

static IS_VERIFIED: AtomicBool = AtomicBool::new(false);

/// Whether the int is negative, and its digits, the least first.
#[inline(always)]
fn digits<'a>(int: &'a Bound<'_, PyInt>) -> Option<(bool, &'a [u32])> {
    // SAFETY: an int has one word after its header, with its sign and its number of digits, and then those digits.
    // None of them ever changes.
    IS_VERIFIED.load(Relaxed).then(|| unsafe {
        let word = int.as_ptr().add(1).cast::<isize>();
        let (is_negative, count) =
            if cfg!(Py_3_12) { (*word & 3 == 2, *word as usize >> 3) } else { (*word < 0, (*word).unsigned_abs()) };
        (is_negative, std::slice::from_raw_parts(word.add(1).cast(), count))
    })
}

/// The int's value, if it fits.
#[inline(always)]
pub fn to_i64(int: &Bound<'_, PyInt>) -> Option<i64> {
    match digits(int) {
        Some((false, &[low])) => Some(low.into()),
        Some((false, &[low, high])) => Some(i64::from(high) << DIGIT_BITS | i64::from(low)),
        _ => small_int(int),
    }
}

/// CPython's own conversion goes byte by byte.
#[inline]
pub fn to_u128(int: &Bound<'_, PyAny>) -> PyResult<u128> {
    match super::containers::exact::<PyInt>(int).and_then(digits) {
        Some((false, digits @ &[_, _, _, _, 0..=0xff])) => {
            Ok(digits.iter().rfold(0, |value, &digit| value << DIGIT_BITS | u128::from(digit)))
        }
        _ => int.extract(),
    }
}

/// Turns the direct reading on if it gives the right answers.
pub fn verify(py: Python<'_>) {
    // SAFETY: only a field of a static type is read.
    IS_VERIFIED.store(!super::portable() && unsafe { ffi::PyLong_Type.tp_itemsize } == 4, Relaxed);
    let is_right = digits(&PyInt::new(py, -7)) == Some((true, &[7]))
        && digits(&PyInt::new(py, 5i64 << DIGIT_BITS | 3)) == Some((false, &[3, 5]));
    IS_VERIFIED.fetch_and(is_right, Relaxed);
}

pub(super) fn is_verified() -> bool {
    IS_VERIFIED.load(Relaxed)
}
