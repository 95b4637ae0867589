//! Finds where a JSON value ends, from its brackets and quotes alone. The validator judges what lies between.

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
