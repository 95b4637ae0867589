//! JSON strings that cannot simply be copied: those with escapes, and those that CPython does not store as UTF-8.
//!
//! Both are written a block at a time. A block is copied as far as it is plain. If that is not far, more special
//! characters are likely to follow, and the whole block is written by a loop that looks for nothing.

use pyo3::types::string::PyStringData;

use crate::cpython::buffer::{Buffer, Written};
use crate::cpython::scan::plain_length;

const BLOCK: usize = 16;
/// A special character within so many of the last one makes a block count as dense.
const DENSE_WITHIN: usize = 4;

/// The text for one character, and its length.
type Piece = ([u8; 8], usize);

/// How each byte of UTF-8 is written in a string. The last byte of an entry is its length.
static ESCAPED: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut index = 0;
    while index < table.len() {
        let (byte, digits) = (index as u8, b"0123456789abcdef");
        let letter = match byte {
            b'"' | b'\\' => byte,
            b'\n' => b'n',
            b'\r' => b'r',
            b'\t' => b't',
            0x08 => b'b',
            0x0c => b'f',
            _ => 0,
        };
        table[index] = match byte {
            _ if letter != 0 => [b'\\', letter, 0, 0, 0, 0, 0, 2],
            ..0x20 => [b'\\', b'u', b'0', b'0', digits[index >> 4], digits[index & 15], 0, 6],
            _ => [byte, 0, 0, 0, 0, 0, 0, 1],
        };
        index += 1;
    }
    table
};

#[inline(always)]
fn escaped(byte: u8) -> Piece {
    let entry = &ESCAPED[usize::from(byte)];
    (*entry, entry[7].into())
}

/// Writes UTF-8 of which the first `plain` bytes need no escape.
#[inline(never)]
pub fn with_escapes(text: &mut Buffer, bytes: &[u8], plain: usize) -> Written {
    let (start, mut rest) = bytes.split_at(plain.saturating_sub(DENSE_WITHIN));
    text.push(b'"')?;
    text.extend(start)?;
    while let Some((block, after)) = rest.split_first_chunk::<BLOCK>() {
        match plain_length(block) {
            BLOCK => text.push_start(block, BLOCK)?,
            ..DENSE_WITHIN => text.push_pieces(BLOCK, |index| escaped(block[index]))?,
            plain => {
                text.push_start(block, plain)?;
                text.push_pieces(1, |_| escaped(block[plain]))?;
                rest = &rest[plain + 1..];
                continue;
            }
        }
        rest = after;
    }
    text.push_pieces(rest.len(), |index| escaped(rest[index]))?;
    text.push(b'"')
}

/// `None`, with nothing written, if the string has a surrogate, which UTF-8 cannot hold.
pub fn from_code_points(text: &mut Buffer, characters: PyStringData<'_>) -> Option<Written> {
    // A fold, unlike `any`, is compiled to vector instructions.
    match characters {
        PyStringData::Ucs1(codes) => Some(encode(text, codes)),
        PyStringData::Ucs2(codes) => {
            codes.iter().fold(true, |is_valid, code| is_valid & (code >> 11 != 0x1b)).then(|| encode(text, codes))
        }
        PyStringData::Ucs4(codes) => {
            codes.iter().fold(true, |is_valid, code| is_valid & (code >> 11 != 0x1b)).then(|| encode(text, codes))
        }
    }
}

#[inline(never)]
fn encode<Code: Copy + Into<u32>>(text: &mut Buffer, mut rest: &[Code]) -> Written {
    text.push(b'"')?;
    while let Some((block, after)) = rest.split_first_chunk::<BLOCK>() {
        // What is not ASCII becomes a control character, at which the search stops too.
        let narrow = narrowed(block, 0);
        match plain_length(&narrow) {
            BLOCK => text.push_start(&narrow, BLOCK)?,
            ..DENSE_WITHIN => encode_dense(text, block)?,
            plain => {
                text.push_start(&narrow, plain)?;
                text.push_pieces(1, |_| encoded(block[plain].into()))?;
                rest = &rest[plain + 1..];
                continue;
            }
        }
        rest = after;
    }
    text.push_pieces(rest.len(), |index| encoded(rest[index].into()))?;
    text.push(b'"')
}

/// The block's ASCII characters, with `other` in the place of the rest.
#[inline(always)]
fn narrowed<Code: Copy + Into<u32>>(block: &[Code; BLOCK], other: u8) -> [u8; BLOCK] {
    let mut narrow = [0; BLOCK];
    for (byte, &code) in narrow.iter_mut().zip(block) {
        *byte = if code.into() < 0x80 { code.into() as u8 } else { other };
    }
    narrow
}

#[inline(always)]
fn encode_dense<Code: Copy + Into<u32>>(text: &mut Buffer, block: &[Code; BLOCK]) -> Written {
    let all_bits = block.iter().fold(0, |bits, &code| bits | code.into());
    if all_bits >= 0x800 || plain_length(&narrowed(block, b' ')) < BLOCK {
        return text.push_pieces(BLOCK, |index| encoded(block[index].into()));
    }
    // Most alphabets take two bytes a letter. Between their words a branch would be mispredicted, so there is none.
    let mut pairs = [0; BLOCK];
    for (pair, &code) in pairs.iter_mut().zip(block) {
        let code = code.into() as u16;
        *pair = if code < 0x80 { code } else { 0x80c0 | code >> 6 | (code & 0x3f) << 8 };
    }
    text.push_pieces(BLOCK, |index| (pairs[index].to_le_bytes(), 1 + usize::from(pairs[index] >> 15)))
}

#[inline(always)]
fn encoded(code: u32) -> Piece {
    let six_bits = |shift: u32| u64::from(code >> shift & 0x3f);
    let (bytes, length) = match code {
        ..0x80 => return escaped(code as u8),
        0x80..0x800 => (0x80c0 | six_bits(6) | six_bits(0) << 8, 2),
        0x800..0x1_0000 => (0x80_80e0 | six_bits(12) | six_bits(6) << 8 | six_bits(0) << 16, 3),
        _ => (0x8080_80f0 | six_bits(18) | six_bits(12) << 8 | six_bits(6) << 16 | six_bits(0) << 24, 4),
    };
    (bytes.to_le_bytes(), length)
}
