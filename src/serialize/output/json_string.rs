//! JSON strings that cannot simply be copied: those with escapes, and those that CPython does not store as UTF-8.
//!
//! Both are written a block at a time. A block is copied as far as it is plain. If that is not far, more special
//! characters are likely to follow, and the whole block is written by a loop that looks for nothing.

use std::cell::Cell;
use std::ops::BitOr;

use pyo3::types::string::PyStringData;

use crate::cpython::buffer::{Buffer, OutOfMemory, Written};
use crate::cpython::scan::plain_length;

const BLOCK: usize = 16;
/// A special character within so many of the last one makes a block count as dense.
const DENSE_WITHIN: usize = 4;

/// The text for one character, and its length.
type Piece = ([u8; 8], usize);

/// How each byte of UTF-8 is written in a string.
static BYTES: [[u8; 8]; 0x100] = table(false);
/// How each character of up to two bytes is. Most alphabets are among them, and between their words a branch on the
/// length would be mispredicted.
static CHARACTERS: [[u8; 8]; 0x800] = table(true);

/// The last byte of an entry is its length.
const fn table<const SIZE: usize>(of_characters: bool) -> [[u8; 8]; SIZE] {
    let mut table = [[0; 8]; SIZE];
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
            _ if of_characters && index >= 0x80 => [0xc0 | (index >> 6) as u8, 0x80 | byte & 0x3f, 0, 0, 0, 0, 0, 2],
            _ if letter != 0 => [b'\\', letter, 0, 0, 0, 0, 0, 2],
            ..0x20 => [b'\\', b'u', b'0', b'0', digits[index >> 4], digits[index & 15], 0, 6],
            _ => [byte, 0, 0, 0, 0, 0, 0, 1],
        };
        index += 1;
    }
    table
}

#[inline(always)]
fn piece(entry: &[u8; 8]) -> Piece {
    (*entry, usize::from(entry[7]) % 8)
}

#[inline(always)]
fn escaped(byte: u8) -> Piece {
    piece(&BYTES[usize::from(byte)])
}

/// Writes whole blocks, up to the first that grew by one byte or none, and gives what is left.
#[inline(always)]
fn write_while_dense<'a, Code: Copy>(
    text: &mut Buffer,
    mut rest: &'a [Code],
    write: impl Fn(&mut Buffer, &[Code; BLOCK]) -> Written,
) -> Result<&'a [Code], OutOfMemory> {
    while let Some((block, after)) = rest.split_first_chunk::<BLOCK>() {
        let start = text.bytes().len();
        write(text, block)?;
        rest = after;
        if text.bytes().len() - start <= BLOCK + 1 {
            break;
        }
    }
    Ok(rest)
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
            ..DENSE_WITHIN => {
                rest = write_while_dense(text, rest, |text, block| {
                    text.push_pieces(BLOCK, |index| escaped(block[index]))
                })?;
                continue;
            }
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
    let start = text.bytes().len();
    let is_valid = Cell::new(true);
    let written = match characters {
        PyStringData::Ucs1(codes) => encode(text, codes, |code| code, &is_valid),
        PyStringData::Ucs2(codes) => encode(text, codes, |code| code.min(0xff) as u8, &is_valid),
        PyStringData::Ucs4(codes) => encode(text, codes, |code| (code as i32).clamp(0, 0xff) as u8, &is_valid),
    };
    if !is_valid.get() {
        text.truncate(start);
    }
    is_valid.get().then_some(written)
}

/// `saturate` gives a code, or 255 if it is greater, in a way that is compiled to vector instructions.
#[inline(never)]
fn encode<Code: Copy + Default + BitOr<Output = Code> + Into<u32>>(
    text: &mut Buffer,
    mut rest: &[Code],
    saturate: impl Fn(Code) -> u8,
    is_valid: &Cell<bool>,
) -> Written {
    let encoded = |code: Code| encoded(code.into(), is_valid);
    let write_block = |text: &mut Buffer, block: &[Code; BLOCK]| {
        if block.iter().fold(Code::default(), |bits, &code| bits | code).into() < CHARACTERS.len() as u32 {
            text.push_pieces(BLOCK, |index| piece(&CHARACTERS[block[index].into() as usize % CHARACTERS.len()]))
        } else {
            text.push_pieces(BLOCK, |index| encoded(block[index]))
        }
    };
    text.push(b'"')?;
    while let Some((block, after)) = rest.split_first_chunk::<BLOCK>() {
        let mut narrow = [0; BLOCK];
        for index in 0..BLOCK {
            // What is not ASCII becomes a control character, at which the search stops too.
            narrow[index] = (saturate(block[index]) as i8).max(0) as u8;
        }
        match plain_length(&narrow) {
            BLOCK => text.push_start(&narrow, BLOCK)?,
            ..DENSE_WITHIN => {
                rest = write_while_dense(text, rest, write_block)?;
                continue;
            }
            plain => {
                text.push_start(&narrow, plain)?;
                text.push_pieces(1, |_| encoded(block[plain]))?;
                rest = &rest[plain + 1..];
                continue;
            }
        }
        rest = after;
    }
    text.push_pieces(rest.len(), |index| encoded(rest[index]))?;
    text.push(b'"')
}

#[inline(always)]
fn encoded(code: u32, is_valid: &Cell<bool>) -> Piece {
    if let Some(entry) = CHARACTERS.get(code as usize) {
        return piece(entry);
    }
    let six_bits = |shift: u32| u64::from(code >> shift & 0x3f);
    if code > 0xffff {
        let bytes = 0x8080_80f0 | six_bits(18) | six_bits(12) << 8 | six_bits(6) << 16 | six_bits(0) << 24;
        return (bytes.to_le_bytes(), 4);
    }
    if char::from_u32(code).is_none() {
        is_valid.set(false);
    }
    ((0x80_80e0 | six_bits(12) | six_bits(6) << 8 | six_bits(0) << 16).to_le_bytes(), 3)
}
