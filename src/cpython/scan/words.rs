//! The scans for any processor, eight bytes at a time in an ordinary integer.

use super::Marks;

const ONES: u64 = u64::MAX / 255;

#[inline(always)]
pub fn plain_length(bytes: &[u8]) -> usize {
    let Some(last) = bytes.last_chunk::<8>() else {
        if let (Some(first), Some(last)) = (bytes.first_chunk::<4>(), bytes.last_chunk::<4>()) {
            let both = u64::from(u32::from_le_bytes(*first)) | u64::from(u32::from_le_bytes(*last)) << 32;
            if word_hits(&both.to_le_bytes()) == 0 {
                return bytes.len();
            }
        }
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

#[cfg_attr(not(test), allow(dead_code, reason = "processors with vectors need it only to test those"))]
#[inline(always)]
pub fn marks(block: &[u8; Marks::BLOCK]) -> Marks {
    let mut marks = Marks::default();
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
