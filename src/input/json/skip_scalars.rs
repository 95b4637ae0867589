//! Checking numbers, strings and words without working out their values.

use super::scalars::count_digits;
use super::{Document, Json, Malformed};
use crate::cpython::scan::{Block, find_byte, find_digits};

/// jiter refuses a number with thousands of digits before its point, so it reads any that has more than this.
pub(super) const MOST_WHOLE_DIGITS: usize = 1000;
/// After so many numbers in a row, an array is likely to have many more, and is checked a block at a time.
const FIRST_NUMBERS: usize = 4;

/// The length of the number that `window` starts with, if it is well-formed, has at most 16 digits before its point
/// and 24 after it, and has no exponent.
#[inline(always)]
fn usual_number_length(window: &[u8; 48]) -> Option<usize> {
    let count_at =
        |start: usize| window[start..].first_chunk().map_or(0, |word| count_digits(u64::from_le_bytes(*word)));
    let first = usize::from(window[0] == b'-');
    let mut end = first + count_at(first) as usize;
    if end == first + 8 {
        end += count_at(end) as usize;
    }
    if end == first || (window[first] == b'0') & (end > first + 1) {
        return None;
    }
    if window[end] == b'.' {
        let start = end + 1;
        end = start + count_at(start) as usize;
        if end == start {
            return None;
        }
        for length in [8, 16] {
            if end != start + length {
                break;
            }
            end += count_at(end) as usize;
        }
    }
    // White space sorts before the comma; a digit that is left, and an exponent, after it.
    matches!(window[end], 0..=b',' | b']' | b'}').then_some(end)
}

/// Checks all at once the numbers that `block` starts with, each of which a comma and at most one space follow. Gives
/// where the last of them starts and ends, or `None` if there is none, or if one is malformed or has an exponent.
#[inline(always)]
fn last_number_in(block: &Block) -> Option<(usize, usize)> {
    // Each of these has one bit for each byte, so a shift to the left gives the bytes that follow.
    let digits = find_digits(block);
    let [zeros, points, minuses, commas, spaces] = [b'0', b'.', b'-', b',', b' '].map(|byte| find_byte(block, byte));
    let others = !(digits | points | minuses | commas | spaces);
    let end = (commas & !others & others.wrapping_sub(1)).checked_ilog2()?;
    let checked = u64::MAX >> (63 - end);

    let starts = 1 | commas << 1 & !spaces | (commas << 1 & spaces) << 1;
    let first_digits = starts & !minuses | (starts & minuses) << 1;
    // A carry runs through the digits to the byte that follows them.
    let after_whole_parts = first_digits.wrapping_add(digits) & !digits;
    let faults = spaces & !(commas << 1)
        | minuses & !starts
        | points & !after_whole_parts
        | (first_digits | points << 1) & !digits
        | (first_digits & zeros) << 1 & digits;
    (faults & checked == 0).then(|| ((starts & checked).ilog2() as usize, end as usize))
}

impl Document<'_> {
    /// Where a value that is not a container ends.
    #[inline(always)]
    pub(super) fn skip_scalar(&self, at: usize) -> Json<usize> {
        match self.peek(at) {
            b'"' => return self.skip_string(at).map_err(|_| Malformed),
            b'n' => self.word(at, b"null")?,
            b't' => self.word(at, b"true")?,
            b'f' => self.word(at, b"false")?,
            _ => match self.plain_number_end(at) {
                Some(end) => return Ok(end),
                None => drop(self.number_by_jiter(at)?),
            },
        }
        Ok(self.last_read.get().1)
    }

    /// Skips the numbers that follow one another in an array from `at` on, for as long as they are of the usual kind.
    /// Gives where the last of them starts and ends, or `None` if the first is of another kind.
    #[inline(always)]
    pub(super) fn skip_usual_numbers(&self, mut at: usize, is_in_array: bool) -> Option<(usize, usize)> {
        let (mut last, mut count) = (None, 0);
        while let Some(window) = self.bytes().get(at..).and_then(<[u8]>::first_chunk)
            && let Some(length) = usual_number_length(window)
        {
            last = Some((at, at + length));
            if !is_in_array || window[length] != b',' {
                break;
            }
            at += length + 1 + usize::from(window[length + 1] == b' ');
            count += 1;
            if count == FIRST_NUMBERS {
                at = self.skip_blocks_of_numbers(at, &mut last);
            }
        }
        last
    }

    /// Gives where the first number starts that is left, and notes the `last` that was skipped.
    #[inline(never)]
    fn skip_blocks_of_numbers(&self, mut at: usize, last: &mut Option<(usize, usize)>) -> usize {
        while let Some((start, end)) = self.bytes().get(at..).and_then(<[u8]>::first_chunk).and_then(last_number_in) {
            *last = Some((at + start, at + end));
            at += end + 1 + usize::from(self.peek(at + end + 1) == b' ');
        }
        at
    }

    #[inline(always)]
    fn digits_end(&self, mut at: usize) -> usize {
        while let Some(word) = self.bytes().get(at..).and_then(<[u8]>::first_chunk) {
            let count = count_digits(u64::from_le_bytes(*word)) as usize;
            at += count;
            if count < 8 {
                return at;
            }
        }
        while self.peek(at).is_ascii_digit() {
            at += 1;
        }
        at
    }

    /// Where a number's sign and whole part end, if they are well-formed and of ordinary length.
    #[inline(always)]
    fn whole_digits_end(&self, at: usize) -> Option<usize> {
        let first = at + usize::from(self.peek(at) == b'-');
        let end = self.digits_end(first);
        ((1..=MOST_WHOLE_DIGITS).contains(&(end - first)) && (end - first == 1 || self.peek(first) != b'0'))
            .then_some(end)
    }

    /// The end of a well-formed number of ordinary length.
    #[inline(always)]
    fn plain_number_end(&self, at: usize) -> Option<usize> {
        let mut end = self.whole_digits_end(at)?;
        if self.peek(end) == b'.' {
            end = Some(self.digits_end(end + 1)).filter(|&after| after > end + 1)?;
        }
        if self.peek(end) | 0x20 != b'e' {
            return Some(end);
        }
        let start = end + 1 + usize::from(matches!(self.peek(end + 1), b'+' | b'-'));
        Some(self.digits_end(start)).filter(|&after| after > start)
    }
}

#[cfg(test)]
mod tests {
    use super::last_number_in;

    #[test]
    fn a_block_of_numbers_is_judged_as_jiter_judges_it() {
        const LETTERS: &[u8] = b"01.-, ]";
        const LENGTH: u32 = 7;
        let mut accepted = 0;
        for code in 0..LETTERS.len().pow(LENGTH) {
            let letters = (0..LENGTH).map(|place| LETTERS[code / LETTERS.len().pow(place) % LETTERS.len()]);
            // Half of the texts end at the block's last byte.
            let mut text = b"7,".repeat(code % 2 * 28);
            text.extend(letters.chain([b',']));
            let mut block = [b'x'; 64];
            block[..text.len()].copy_from_slice(&text);

            let before_bracket = text.split(|&byte| byte == b']').next().unwrap();
            let expected = before_bracket.iter().rposition(|&byte| byte == b',').and_then(|end| {
                let numbers = str::from_utf8(&text[..end]).unwrap().replace(", ", ",");
                let is_valid = jiter::JsonValue::parse(format!("[{numbers},1]").as_bytes(), false).is_ok();
                let start = text[..end].iter().rposition(|byte| b", ".contains(byte)).map_or(0, |before| before + 1);
                (is_valid && !numbers.contains(' ')).then_some((start, end))
            });
            assert_eq!(last_number_in(&block), expected, "{:?}", str::from_utf8(&text));
            accepted += usize::from(expected.is_some());
        }
        assert!(accepted > 50_000, "{accepted}");
    }
}
