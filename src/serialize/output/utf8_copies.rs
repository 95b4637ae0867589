//! Which strings get a copy in UTF-8. CPython attaches one to a string when it is asked for that text, and it stays
//! for as long as the string does. It doubles the string's memory, and makes the next dump quicker.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pyo3::types::string::PyStringData;

use crate::cpython::strings::code_points;
use crate::schema::Name;

/// Up to this many characters, the copy is about as large as the string's header.
const MAX_SHORT: usize = 48;
/// From this many bytes, encoding takes long enough that counting the dumps costs nothing beside it.
const MIN_COUNTED: usize = 1024;
/// A string that is dumped more often than this is likely to be dumped many more times.
const MAX_DUMPS: usize = 3;

/// For the latest long strings, a hash of the address and the size, with the number of dumps in its last two bits.
static DUMPS: [AtomicUsize; 64] = [const { AtomicUsize::new(0) }; 64];

/// The string's characters, unless a copy is worth its memory.
#[inline]
pub fn characters_to_encode<'a>(string: &'a Name<'_>) -> Option<PyStringData<'a>> {
    code_points(string, MAX_SHORT + 1).filter(|characters| {
        let bytes = characters.as_bytes();
        bytes.len() < MIN_COUNTED || !is_dumped_often(bytes)
    })
}

fn is_dumped_often(bytes: &[u8]) -> bool {
    let mixed = ((bytes.as_ptr().addr() ^ bytes.len().rotate_left(20)) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let (slot, hash) = (&DUMPS[(mixed >> 58) as usize], (mixed >> 16) as usize & !MAX_DUMPS);
    let known = slot.load(Relaxed);
    let count = if known & !MAX_DUMPS == hash { known & MAX_DUMPS } else { 0 };
    if count < MAX_DUMPS {
        slot.store(hash | (count + 1), Relaxed);
    }
    count == MAX_DUMPS
}
