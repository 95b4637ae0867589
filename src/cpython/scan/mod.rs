//! Searches of JSON text, many bytes at a time: for the first that a string cannot hold as it is, which is a quote, a
//! backslash or a control character; and for those that make up the structure, or a number.

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod neon;
#[cfg(target_arch = "x86_64")]
mod sse2;
#[cfg_attr(not(test), allow(dead_code, reason = "processors with vectors need most of it only to test those"))]
mod words;

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
use neon as fastest;
#[cfg(target_arch = "x86_64")]
use sse2 as fastest;
#[cfg(not(any(
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little")
)))]
use words as fastest;

/// Text that is plain for so long mostly goes on like that, and is then tested a block at a time.
const LONG_RUN: usize = 128;

/// How many bytes at the start need no escape.
#[inline(always)]
pub fn plain_length(bytes: &[u8]) -> usize {
    plain_length_by(bytes, plain_blocks_length)
}

/// [`plain_length`], with another way to get the [`plain_blocks_length`] of the rest of a long run.
#[inline(always)]
pub fn plain_length_by(bytes: &[u8], blocks_length: impl Fn(&[u8]) -> usize) -> usize {
    let Some(last) = bytes.last_chunk() else { return words::plain_length(bytes) };
    let mut at = 0;
    while let Some(chunk) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
        if let Some(place) = first_escape(chunk) {
            return at + place;
        }
        at += chunk.len();
        if at == LONG_RUN {
            at += blocks_length(&bytes[at..]);
        }
    }
    // This overlaps bytes already found plain, which costs less than a loop over the rest.
    bytes.len() - last.len() + first_escape(last).unwrap_or(last.len())
}

/// [`plain_length`], rounded down to whole blocks.
#[inline(never)]
pub fn plain_blocks_length(bytes: &[u8]) -> usize {
    BLOCK * bytes.as_chunks().0.iter().take_while(|block| fastest::is_plain(block)).count()
}

/// Where the first byte is that needs an escape.
#[inline(always)]
pub fn first_escape(chunk: &[u8; 16]) -> Option<usize> {
    fastest::first_escape(chunk)
}

/// As many bytes as a word has bits.
const BLOCK: usize = 64;
pub type Block = [u8; BLOCK];

/// One bit for each byte of the block that is `wanted`.
#[inline(always)]
pub fn find_byte(block: &Block, wanted: u8) -> u64 {
    fastest::find_byte(block, wanted)
}

/// One bit for each digit of the block.
#[inline(always)]
pub fn find_digits(block: &Block) -> u64 {
    fastest::find_digits(block)
}

/// One bit for each byte of a block that is of the kind.
#[derive(Debug, Default, PartialEq)]
pub struct Marks {
    pub quotes: u64,
    pub backslashes: u64,
    /// Square brackets and braces, opening and closing.
    pub brackets: u64,
}

impl Marks {
    #[inline(always)]
    pub fn of(block: &Block) -> Self {
        fastest::marks(block)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_is_judged_rightly_at_every_place() {
        for filler in [b' ', b'#', b']', 0xa2, 0xff] {
            for length in (1..50).chain([127, 128, 129, 191, 192, 270]) {
                for place in 0..length {
                    for byte in 0..=255 {
                        let mut bytes = vec![filler; length];
                        bytes[place] = byte;
                        let expected = if byte < 0x20 || byte == b'"' || byte == b'\\' { place } else { length };
                        assert_eq!((plain_length(&bytes), words::plain_length(&bytes)), (expected, expected));
                    }
                }
            }
        }
        assert_eq!(plain_length(b""), 0);
    }

    #[test]
    fn every_byte_is_marked_rightly_at_every_place() {
        for filler in [0, b'"', b'#', b']', 0xff] {
            for (place, byte) in (0..BLOCK).flat_map(|place| (0..=255).map(move |byte| (place, byte))) {
                let mut block = [filler; BLOCK];
                block[place] = byte;
                let find = |kind: &[u8]| block.iter().rfold(0, |bits, byte| bits << 1 | u64::from(kind.contains(byte)));
                let expected = Marks { quotes: find(b"\""), backslashes: find(b"\\"), brackets: find(b"[]{}") };
                assert_eq!((&Marks::of(&block), &words::marks(&block)), (&expected, &expected));
                let is_plain = words::plain_length(&block) == BLOCK;
                assert_eq!((fastest::is_plain(&block), words::is_plain(&block)), (is_plain, is_plain));
                let start = block.first_chunk().unwrap();
                assert_eq!(first_escape(start), words::first_escape(start));
                let (digits, commas) = (find(b"0123456789"), find(b","));
                assert_eq!((find_digits(&block), words::find_digits(&block)), (digits, digits));
                assert_eq!((find_byte(&block, b','), words::find_byte(&block, b',')), (commas, commas));
            }
        }
    }
}
