//! The scans for any processor, eight bytes at a time in an ordinary integer.

use super::{Block, Marks};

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

#[inline(always)]
pub fn first_escape(chunk: &[u8; 16]) -> Option<usize> {
    Some(plain_length(chunk)).filter(|&length| length < chunk.len())
}

#[inline(always)]
pub fn is_plain(block: &Block) -> bool {
    plain_length(block) == block.len()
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

/// One bit for each byte of the block that `change` makes less than `limit`, which is at most 128.
#[inline(always)]
fn find_below(block: &Block, change: impl Fn(u64) -> u64, limit: u8) -> u64 {
    block.as_chunks::<8>().0.iter().rfold(0, |bits, chunk| {
        let (word, low) = (change(u64::from_le_bytes(*chunk)), ONES * 0x7f);
        let tops = !(((word & low) + ONES * u64::from(0x80 - limit)) | word | low);
        // The product gathers the top bit of each byte in its own top byte.
        bits << 8 | tops.wrapping_mul(0x0002_0408_1020_4081) >> 56
    })
}

#[inline(always)]
pub fn find_byte(block: &Block, wanted: u8) -> u64 {
    find_below(block, |word| word ^ (ONES * u64::from(wanted)), 1)
}

#[inline(always)]
pub fn find_digits(block: &Block) -> u64 {
    find_below(block, |word| word ^ (ONES * u64::from(b'0')), 10)
}

#[inline(always)]
pub fn marks(block: &Block) -> Marks {
    // Setting bit 5 turns square brackets into braces.
    let find_folded = |wanted: u8| find_below(block, |word| (word | (ONES * 0x20)) ^ (ONES * u64::from(wanted)), 1);
    let brackets = find_folded(b'{') | find_folded(b'}');
    Marks { quotes: find_byte(block, b'"'), backslashes: find_byte(block, b'\\'), brackets }
}
