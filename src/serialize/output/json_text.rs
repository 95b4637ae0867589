//! JSON's own syntax: strings, numbers, and the layout of a finished document.

use pyo3::prelude::*;

use super::json_string;
use crate::cpython::buffer::{Buffer, Written};
use crate::cpython::scan::plain_length;
use crate::quirks::Quirk;
use crate::schema::InfNanFormat;
use crate::serialize::error::{Outcome, SerError};
use crate::serialize::options::Layout;

#[inline(always)]
pub fn string(text: &mut Buffer, value: &str) -> Written {
    let bytes = value.as_bytes();
    let plain = plain_length(bytes);
    if plain == bytes.len() { text.extend_quoted(bytes) } else { json_string::with_escapes(text, bytes, plain) }
}

fn code_unit(text: &mut Buffer, unit: u16) -> Written {
    let digit = |shift: u16| b"0123456789abcdef"[usize::from(unit >> shift & 15)];
    text.push_start(&[b'\\', b'u', digit(12), digit(8), digit(4), digit(0)], 6)
}

/// By callgrind, this takes 49 instructions for up to eight digits and 93 for 13. itoa 1.0 with the copy out of its
/// buffer takes 63 for two digits, 78 for six and 107 for 13.
#[inline(always)]
pub fn int(text: &mut Buffer, value: i64) -> Written {
    const EIGHT_DIGITS: i64 = 100_000_000;
    if (0..EIGHT_DIGITS).contains(&value) {
        leading_digits(text, value as u64)
    } else if (0..EIGHT_DIGITS * EIGHT_DIGITS).contains(&value) {
        leading_digits(text, (value / EIGHT_DIGITS) as u64)?;
        text.push_start(&(eight_digits((value % EIGHT_DIGITS) as u64) | ZEROS).to_le_bytes(), 8)
    } else {
        rarer_int(text, value)
    }
}

#[inline(never)]
fn rarer_int(text: &mut Buffer, value: i64) -> Written {
    text.extend(itoa::Buffer::new().format(value).as_bytes())
}

const ZEROS: u64 = u64::from_le_bytes(*b"00000000");

#[inline(always)]
fn leading_digits(text: &mut Buffer, value: u64) -> Written {
    if value < 100 {
        let pair = (value / 10) as u16 | ((value % 10) as u16) << 8 | ZEROS as u16;
        let zeros = usize::from(value < 10);
        return text.push_start(&(pair >> (8 * zeros)).to_le_bytes(), 2 - zeros);
    }
    let digits = eight_digits(value);
    let zeros = (digits | 1 << 56).trailing_zeros() / 8;
    text.push_start(&((digits | ZEROS) >> (8 * zeros)).to_le_bytes(), 8 - zeros as usize)
}

/// One decimal digit in each byte, the first in the lowest.
#[inline(always)]
fn eight_digits(value: u64) -> u64 {
    // Each step halves every lane at once; the multiplications stand for divisions by 100 and by 10.
    let fours = (value / 10_000) | ((value % 10_000) << 32);
    let hundreds = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let twos = hundreds | ((fours - 100 * hundreds) << 16);
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    tens | ((twos - 10 * tens) << 8)
}

/// Whether a float is finite and is written without a positive exponent.
#[inline(always)]
pub fn is_ordinary_float(value: f64) -> bool {
    value.abs() < 1e16
}

#[inline]
pub fn finite_float(text: &mut Buffer, value: f64) -> Written {
    text.extend(zmij::Buffer::new().format_finite(value).as_bytes())
}

pub fn float(text: &mut Buffer, value: f64, inf_nan: InfNanFormat) -> Written {
    let word: &[u8] = match value {
        f64::INFINITY => b"Infinity",
        f64::NEG_INFINITY => b"-Infinity",
        _ if value.is_nan() => b"NaN",
        _ if !is_ordinary_float(value) && Quirk::ExponentsHaveNoPlus.applies() => {
            return zmij::Buffer::new()
                .format_finite(value)
                .split('+')
                .try_for_each(|part| text.extend(part.as_bytes()));
        }
        _ => return finite_float(text, value),
    };
    match inf_nan {
        InfNanFormat::Null => text.extend(b"null"),
        InfNanFormat::Constants => text.extend(word),
        InfNanFormat::Strings => text.extend_quoted(word),
    }
}

/// Everything is first written compactly, which keeps both options off the usual path.
#[inline]
pub fn lay_out(py: Python<'_>, mut text: Buffer, layout: Layout) -> Outcome<Buffer> {
    if let Some(width) = layout.indent {
        text = rewrite(py, text, |compact, text| indent(compact, width, text))?;
    }
    if layout.ensure_ascii && !text.bytes().is_ascii() {
        text = rewrite(py, text, escape_non_ascii)?;
    }
    Ok(text)
}

#[inline(never)]
fn rewrite(py: Python<'_>, old: Buffer, write: impl FnOnce(&[u8], &mut Buffer) -> Written) -> Result<Buffer, SerError> {
    let mut new = Buffer::default();
    write(old.bytes(), &mut new)?;
    old.recycle(py);
    Ok(new)
}

fn indent(mut rest: &[u8], width: usize, text: &mut Buffer) -> Written {
    let new_line = |text: &mut Buffer, depth: usize| {
        text.push(b'\n')?;
        text.repeat(b' ', depth.saturating_mul(width))
    };
    let mut depth = 0;
    while let Some(&byte) = rest.first() {
        let length = match (byte, rest.get(1)) {
            (b'"', _) => string_length(rest),
            (b'[', Some(b']')) | (b'{', Some(b'}')) => 2,
            (b'[' | b'{' | b',' | b':' | b']' | b'}', _) => 1,
            _ => rest.iter().position(|byte| matches!(byte, b',' | b']' | b'}')).unwrap_or(rest.len()),
        };
        if matches!(byte, b']' | b'}') {
            depth -= 1;
            new_line(text, depth)?;
        }
        text.extend(&rest[..length])?;
        match (byte, length) {
            (b'[' | b'{', 1) => {
                depth += 1;
                new_line(text, depth)?;
            }
            (b',', _) => new_line(text, depth)?,
            (b':', _) => text.push(b' ')?,
            _ => {}
        }
        rest = &rest[length..];
    }
    Ok(())
}

/// The length of the well-formed string that `bytes` starts with, quotes included.
fn string_length(bytes: &[u8]) -> usize {
    let mut at = 1;
    loop {
        at += plain_length(&bytes[at..]);
        // Escapes come in crowds, where starting a search for each would cost more than stepping.
        for _ in 0..16 {
            match bytes[at] {
                b'"' => return at + 1,
                b'\\' => at += 2,
                _ => at += 1,
            }
        }
    }
}

fn escape_non_ascii(bytes: &[u8], text: &mut Buffer) -> Written {
    for run in bytes.chunk_by(|left, right| left.is_ascii() == right.is_ascii()) {
        if run[0].is_ascii() {
            text.extend(run)?;
        } else {
            String::from_utf8_lossy(run).encode_utf16().try_for_each(|unit| code_unit(text, unit))?;
        }
    }
    Ok(())
}
