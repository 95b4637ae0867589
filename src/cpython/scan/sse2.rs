//! The scans for x86-64, 16 bytes at a time. Every such processor has SSE2, so nothing is detected at run time.

use std::arch::x86_64::*;

use super::{Block, Marks};

#[inline(always)]
pub fn first_escape(chunk: &[u8; 16]) -> Option<usize> {
    // SAFETY: the target has SSE2, and the unaligned load reads exactly the 16 bytes of `chunk`.
    let hits = unsafe {
        let bytes = _mm_loadu_si128(chunk.as_ptr().cast());
        let quotes = _mm_cmpeq_epi8(bytes, _mm_set1_epi8(b'"' as i8));
        let backslashes = _mm_cmpeq_epi8(bytes, _mm_set1_epi8(b'\\' as i8));
        let controls = _mm_cmpeq_epi8(_mm_min_epu8(bytes, _mm_set1_epi8(0x1f)), bytes);
        _mm_movemask_epi8(_mm_or_si128(_mm_or_si128(quotes, backslashes), controls))
    };
    (hits != 0).then(|| hits.trailing_zeros() as usize)
}

#[inline(always)]
fn load(block: &Block) -> [__m128i; 4] {
    // SAFETY: the target has SSE2, and each unaligned load reads one quarter of `block`.
    [0, 16, 32, 48].map(|start| unsafe { _mm_loadu_si128(block.as_ptr().add(start).cast()) })
}

#[inline(always)]
pub fn is_plain(block: &Block) -> bool {
    // SAFETY: the target has SSE2, and no memory is touched.
    unsafe {
        let (mut least, mut backslashes) = (_mm_set1_epi8(-1), _mm_setzero_si128());
        for bytes in load(block) {
            // Flipping bit 1 exchanges the quote and the space, so that the quote follows the control characters.
            least = _mm_min_epu8(least, _mm_xor_si128(bytes, _mm_set1_epi8(2)));
            backslashes = _mm_or_si128(backslashes, _mm_cmpeq_epi8(bytes, _mm_set1_epi8(b'\\' as i8)));
        }
        let others = _mm_cmpeq_epi8(_mm_min_epu8(least, _mm_set1_epi8(0x20)), least);
        _mm_movemask_epi8(_mm_or_si128(others, backslashes)) == 0
    }
}

/// One bit for each byte of the block that `compare` gives ones for.
#[inline(always)]
fn gather_bits(block: &Block, compare: impl Fn(__m128i) -> __m128i) -> u64 {
    // SAFETY: the target has SSE2, and no memory is touched.
    let bits = |bytes| u64::from(unsafe { _mm_movemask_epi8(compare(bytes)) } as u16);
    let [first, second, third, fourth] = load(block);
    bits(first) | bits(second) << 16 | bits(third) << 32 | bits(fourth) << 48
}

#[inline(always)]
pub fn find_byte(block: &Block, wanted: u8) -> u64 {
    // SAFETY: the target has SSE2, and no memory is touched.
    gather_bits(block, |bytes| unsafe { _mm_cmpeq_epi8(bytes, _mm_set1_epi8(wanted as i8)) })
}

#[inline(always)]
pub fn find_digits(block: &Block) -> u64 {
    // The sum makes the digits the ten greatest signed bytes.
    // SAFETY: the target has SSE2, and no memory is touched.
    gather_bits(block, |bytes| unsafe {
        _mm_cmpgt_epi8(_mm_add_epi8(bytes, _mm_set1_epi8(i8::MAX - b'9' as i8)), _mm_set1_epi8(i8::MAX - 10))
    })
}

#[inline(always)]
pub fn marks(block: &Block) -> Marks {
    // SAFETY: the target has SSE2, and no memory is touched.
    let brackets = gather_bits(block, |bytes| unsafe {
        // Setting bit 5 turns square brackets into braces.
        let folded = _mm_or_si128(bytes, _mm_set1_epi8(0x20));
        let is = |wanted: u8| _mm_cmpeq_epi8(folded, _mm_set1_epi8(wanted as i8));
        _mm_or_si128(is(b'{'), is(b'}'))
    });
    Marks { quotes: find_byte(block, b'"'), backslashes: find_byte(block, b'\\'), brackets }
}
