//! Searches of JSON text, many bytes at a time: for the first that a string cannot hold as it is, which is a quote, a
//! backslash or a control character; and for those that make up the structure.

/// How many bytes at the start need no escape.
#[inline(always)]
pub fn plain_length(bytes: &[u8]) -> usize {
    #[cfg(target_arch = "x86_64")]
    return by_vectors(bytes);
    #[cfg(not(target_arch = "x86_64"))]
    by_words(bytes)
}

/// SSE2 is part of every x86-64 processor, so nothing is detected at run time.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn by_vectors(bytes: &[u8]) -> usize {
    let Some(last) = bytes.last_chunk::<16>() else { return by_words(bytes) };
    for (index, chunk) in bytes.as_chunks::<16>().0.iter().enumerate() {
        let hits = vector_hits(chunk);
        if hits != 0 {
            return index * 16 + hits.trailing_zeros() as usize;
        }
    }
    // This overlaps bytes already found plain, which costs less than a loop over the rest.
    bytes.len() - 16 + (vector_hits(last) | 1 << 16).trailing_zeros() as usize
}

/// One bit for each byte that needs an escape.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn vector_hits(chunk: &[u8; 16]) -> u32 {
    use std::arch::x86_64::*;
    // SAFETY: the target has SSE2, and the unaligned load reads exactly the 16 bytes of `chunk`.
    unsafe {
        let bytes = _mm_loadu_si128(chunk.as_ptr().cast());
        let quotes = _mm_cmpeq_epi8(bytes, _mm_set1_epi8(b'"' as i8));
        let backslashes = _mm_cmpeq_epi8(bytes, _mm_set1_epi8(b'\\' as i8));
        let controls = _mm_cmpeq_epi8(_mm_min_epu8(bytes, _mm_set1_epi8(0x1f)), bytes);
        _mm_movemask_epi8(_mm_or_si128(_mm_or_si128(quotes, backslashes), controls)) as u32
    }
}

/// The portable twin, eight bytes at a time.
#[inline(always)]
fn by_words(bytes: &[u8]) -> usize {
    let Some(last) = bytes.last_chunk::<8>() else {
        return bytes.iter().position(|&byte| NEEDS_ESCAPE[usize::from(byte)]).unwrap_or(bytes.len());
    };
    for (index, chunk) in bytes.as_chunks::<8>().0.iter().enumerate() {
        let hits = word_hits(chunk);
        if hits != 0 {
            return index * 8 + hits.trailing_zeros() as usize / 8;
        }
    }
    bytes.len() - 8 + word_hits(last).trailing_zeros() as usize / 8
}

/// The top bit of the first byte that needs an escape. Borrows may set those of later bytes too.
#[inline(always)]
fn word_hits(chunk: &[u8; 8]) -> u64 {
    const ONES: u64 = u64::MAX / 255;
    let word = u64::from_le_bytes(*chunk);
    let below = |word: u64, limit: u8| word.wrapping_sub(ONES * u64::from(limit));
    let equal = |byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
    (below(word, 0x20) | equal(b'"') | equal(b'\\')) & !word & (ONES << 7)
}

static NEEDS_ESCAPE: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = byte < 0x20 || byte == b'"' as usize || byte == b'\\' as usize;
        byte += 1;
    }
    table
};

/// One bit for each byte of a block that is of the kind.
#[derive(Debug, Default, PartialEq)]
pub struct Marks {
    pub quotes: u64,
    pub backslashes: u64,
    /// Square brackets and braces, opening and closing.
    pub brackets: u64,
}

impl Marks {
    pub const BLOCK: usize = 64;

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub fn of(block: &[u8; Self::BLOCK]) -> Self {
        use std::arch::x86_64::*;
        let mut marks = Self::default();
        for (index, chunk) in block.as_chunks::<16>().0.iter().enumerate() {
            // SAFETY: the target has SSE2, and the unaligned load reads exactly the 16 bytes of `chunk`.
            unsafe {
                let find = |bytes, wanted: u8| {
                    u64::from(_mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(wanted as i8))) as u16)
                        << (16 * index)
                };
                let bytes = _mm_loadu_si128(chunk.as_ptr().cast());
                // Setting bit 5 turns square brackets into braces.
                let folded = _mm_or_si128(bytes, _mm_set1_epi8(0x20));
                marks.quotes |= find(bytes, b'"');
                marks.backslashes |= find(bytes, b'\\');
                marks.brackets |= find(folded, b'{') | find(folded, b'}');
            }
        }
        marks
    }

    #[cfg(not(target_arch = "x86_64"))]
    #[inline(always)]
    pub fn of(block: &[u8; Self::BLOCK]) -> Self {
        Self::by_words(block)
    }

    /// The portable twin.
    #[cfg(any(test, not(target_arch = "x86_64")))]
    #[inline(always)]
    fn by_words(block: &[u8; Self::BLOCK]) -> Self {
        const ONES: u64 = u64::MAX / 255;
        let mut marks = Self::default();
        for (index, chunk) in block.as_chunks::<8>().0.iter().enumerate() {
            let find = |word: u64, wanted: u8| {
                let (others, low) = (word ^ (ONES * u64::from(wanted)), ONES * 0x7f);
                let tops = !(((others & low) + low) | others | low);
                // The product gathers the top bit of each byte in its own top byte.
                (tops.wrapping_mul(0x0002_0408_1020_4081) >> 56) << (8 * index)
            };
            let word = u64::from_le_bytes(*chunk);
            marks.quotes |= find(word, b'"');
            marks.backslashes |= find(word, b'\\');
            marks.brackets |= find(word | (ONES * 0x20), b'{') | find(word | (ONES * 0x20), b'}');
        }
        marks
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_is_judged_rightly_at_every_place() {
        for filler in [b' ', b'#', b']', 0xa2, 0xff] {
            for length in 1..50 {
                for place in 0..length {
                    for byte in 0..=255 {
                        let mut bytes = vec![filler; length];
                        bytes[place] = byte;
                        let expected = if byte < 0x20 || byte == b'"' || byte == b'\\' { place } else { length };
                        assert_eq!((plain_length(&bytes), by_words(&bytes)), (expected, expected));
                    }
                }
            }
        }
        assert_eq!(plain_length(b""), 0);
    }

    #[test]
    fn every_byte_is_marked_rightly_at_every_place() {
        for filler in [0, b'"', b'#', b']', 0xff] {
            for (place, byte) in (0..Marks::BLOCK).flat_map(|place| (0..=255).map(move |byte| (place, byte))) {
                let mut block = [filler; Marks::BLOCK];
                block[place] = byte;
                let find = |kind: &[u8]| block.iter().rfold(0, |bits, byte| bits << 1 | u64::from(kind.contains(byte)));
                let expected = Marks { quotes: find(b"\""), backslashes: find(b"\\"), brackets: find(b"[]{}") };
                assert_eq!((&Marks::of(&block), &Marks::by_words(&block)), (&expected, &expected));
            }
        }
    }
}
