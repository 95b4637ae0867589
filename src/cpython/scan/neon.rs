//! The scans for 64-bit ARM, 16 bytes at a time.
//!
//! A comparison gives a byte of ones or zeros for each byte. Unlike SSE2, NEON has no instruction that gathers those
//! into the bits of an integer, so each scan has a way of its own.

use std::arch::aarch64::*;

use super::{Block, Marks};

#[inline(always)]
pub fn first_escape(chunk: &[u8; 16]) -> Option<usize> {
    // SAFETY: the target has NEON, and the load, which needs no alignment, reads exactly the 16 bytes of `chunk`.
    let hits = unsafe {
        let bytes = vld1q_u8(chunk.as_ptr());
        let quotes = vceqq_u8(bytes, vdupq_n_u8(b'"'));
        let backslashes = vceqq_u8(bytes, vdupq_n_u8(b'\\'));
        let controls = vcltq_u8(bytes, vdupq_n_u8(0x20));
        let found = vorrq_u8(vorrq_u8(quotes, backslashes), controls);
        // The middle eight bits of each pair of bytes: four bits for each byte, in one instruction.
        vget_lane_u64::<0>(vreinterpret_u64_u8(vshrn_n_u16::<4>(vreinterpretq_u16_u8(found))))
    };
    (hits != 0).then(|| hits.trailing_zeros() as usize / 4)
}

#[inline(always)]
fn load(block: &Block) -> [uint8x16_t; 4] {
    // SAFETY: the target has NEON, and the load, which needs no alignment, reads exactly the 64 bytes of `block`.
    let uint8x16x4_t(first, second, third, fourth) = unsafe { vld1q_u8_x4(block.as_ptr()) };
    [first, second, third, fourth]
}

#[inline(always)]
pub fn is_plain(block: &Block) -> bool {
    // SAFETY: the target has NEON, and no memory is touched.
    unsafe {
        // Flipping bit 1 exchanges the quote and the space, so that the quote follows the control characters.
        let [first, second, third, fourth] = load(block).map(|bytes| {
            vorrq_u8(vcleq_u8(veorq_u8(bytes, vdupq_n_u8(2)), vdupq_n_u8(0x20)), vceqq_u8(bytes, vdupq_n_u8(b'\\')))
        });
        vmaxvq_u8(vorrq_u8(vorrq_u8(first, second), vorrq_u8(third, fourth))) == 0
    }
}

/// One bit for each byte of the block that `compare` gives ones for.
#[inline(always)]
fn gather_bits(block: &Block, compare: impl Fn(uint8x16_t) -> uint8x16_t) -> u64 {
    // SAFETY: the target has NEON, and no memory is touched.
    unsafe {
        // Each of eight bytes in a row keeps a different bit, so three rounds of adding neighbours make them one byte.
        let places = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
        let [first, second, third, fourth] = load(block).map(|bytes| vandq_u8(compare(bytes), places));
        let fours = vpaddq_u8(vpaddq_u8(first, second), vpaddq_u8(third, fourth));
        vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)))
    }
}

#[inline(always)]
pub fn find_byte(block: &Block, wanted: u8) -> u64 {
    // SAFETY: the target has NEON, and no memory is touched.
    gather_bits(block, |bytes| unsafe { vceqq_u8(bytes, vdupq_n_u8(wanted)) })
}

#[inline(always)]
pub fn find_digits(block: &Block) -> u64 {
    // SAFETY: the target has NEON, and no memory is touched.
    gather_bits(block, |bytes| unsafe { vcltq_u8(vsubq_u8(bytes, vdupq_n_u8(b'0')), vdupq_n_u8(10)) })
}

#[inline(always)]
pub fn marks(block: &Block) -> Marks {
    // SAFETY: the target has NEON, and no memory is touched.
    let brackets = gather_bits(block, |bytes| unsafe {
        // Setting bit 5 turns square brackets into braces.
        let folded = vorrq_u8(bytes, vdupq_n_u8(0x20));
        vorrq_u8(vceqq_u8(folded, vdupq_n_u8(b'{')), vceqq_u8(folded, vdupq_n_u8(b'}')))
    });
    Marks { quotes: find_byte(block, b'"'), backslashes: find_byte(block, b'\\'), brackets }
}
