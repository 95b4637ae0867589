//! Finds where a JSON value ends, from its brackets and quotes alone. The validator judges what lies between.

use crate::cpython::scan::{Block, Marks};

#[inline]
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

/// Can stop at the end of a chunk and go on in the next, so that no byte is read twice.
#[derive(Default)]
pub struct ValueScanner {
    state: State,
    depth: usize,
}

#[derive(Default, Clone, Copy, PartialEq)]
enum State {
    #[default]
    Start,
    /// In a number or a word that is the whole value.
    Bare,
    Structure,
    String,
    Escape,
}

impl ValueScanner {
    /// Reads the next piece of the value. Returns how much of the piece belongs to it, if it ends there.
    pub fn scan(&mut self, piece: &[u8]) -> Option<usize> {
        let mut at = 0;
        loop {
            while self.depth > 0
                && matches!(self.state, State::Structure | State::String)
                && let Some(block) = piece[at..].first_chunk().filter(|block| block[0] != b'\\')
            {
                at += self.scan_block(block);
                if self.depth == 0 {
                    return Some(at);
                }
            }
            let rest = &piece[at..];
            match self.state {
                State::Start => {
                    (self.state, self.depth) = match rest.first()? {
                        b'{' | b'[' => (State::Structure, 1),
                        b'"' => (State::String, 0),
                        _ => (State::Bare, 0),
                    };
                    at += 1;
                }
                State::Bare => {
                    let ends = |&byte: &u8| is_space(byte) || matches!(byte, b',' | b']' | b'}' | b':' | b'/');
                    return Some(at + rest.iter().position(ends)?);
                }
                State::Structure => {
                    // Setting bit 5 turns square brackets into braces.
                    let found = rest.iter().position(|&byte| byte == b'"' || matches!(byte | 0x20, b'{' | b'}'))?;
                    at += found + 1;
                    match rest[found] {
                        b'"' => self.state = State::String,
                        b'{' | b'[' => self.depth += 1,
                        _ if self.depth == 1 => return Some(at),
                        _ => self.depth -= 1,
                    }
                }
                State::String => {
                    let found = memchr::memchr2(b'"', b'\\', rest)?;
                    at += found + 1;
                    match rest[found] {
                        b'\\' => self.state = State::Escape,
                        _ if self.depth == 0 => return Some(at),
                        _ => self.state = State::Structure,
                    }
                }
                State::Escape => {
                    rest.first()?;
                    at += 1;
                    self.state = State::String;
                }
            }
        }
    }

    /// Reads a part of a container up to its end or a backslash, and says how far that is.
    #[inline(always)]
    fn scan_block(&mut self, block: &Block) -> usize {
        let Marks { quotes, backslashes, brackets } = Marks::of(block);
        let before_backslash = !backslashes & backslashes.wrapping_sub(1);
        // Each quote flips every bit from its own on.
        let flipped = [1, 2, 4, 8, 16, 32].iter().fold(quotes & before_backslash, |bits, shift| bits ^ (bits << shift));
        let in_string = if self.state == State::String { !flipped } else { flipped };
        let mut left = brackets & before_backslash & !in_string;
        while left != 0 {
            let found = left.trailing_zeros() as usize;
            self.depth = if matches!(block[found], b'{' | b'[') { self.depth + 1 } else { self.depth - 1 };
            if self.depth == 0 {
                return found + 1;
            }
            left &= left - 1;
        }
        self.state = if in_string >> 63 == 1 { State::String } else { State::Structure };
        backslashes.trailing_zeros() as usize
    }

    /// Whether the end of the text would also end the value.
    pub fn is_bare(&self) -> bool {
        self.state == State::Bare
    }
}

/// The length of the value that starts `text`, if it ends there.
pub fn value_length(text: &[u8]) -> Option<usize> {
    let mut scanner = ValueScanner::default();
    scanner.scan(text).or(scanner.is_bare().then_some(text.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_end_a_value_where_single_bytes_do() {
        let (mut seed, mut long) = (1u64, 0);
        for _ in 0..20_000 {
            let mut pick = || {
                seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
                *br#"[{]}}""\"#.get((seed >> 33) as usize % 40).unwrap_or(&b'a')
            };
            let text: Vec<u8> = b"[{".iter().copied().chain((0..400).map(|_| pick())).collect();
            let mut by_bytes = ValueScanner::default();
            let expected = text.iter().position(|&byte| by_bytes.scan(&[byte]).is_some()).map(|last| last + 1);
            assert_eq!(value_length(&text), expected, "{}", String::from_utf8_lossy(&text));
            long += usize::from(expected.is_some_and(|length| length > 2 * size_of::<Block>()));
        }
        assert!(long > 1000, "{long}");
    }
}
