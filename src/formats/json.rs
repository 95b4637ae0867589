//! A JSON document, under the rules that `tamis.load` has for every format: no key twice, and an empty file is valid.

use ahash::AHashSet;
use jiter::{Jiter, Peek};

use super::shape::Shapes;
use super::tree::{repeated_key, write_empty};
use super::{Fault, JsonWriter};
use crate::input::json::MAX_DEPTH;

pub fn write(bytes: &[u8], shapes: &Shapes, output: &mut JsonWriter) -> Result<(), Fault> {
    if bytes.trim_ascii().is_empty() && shapes.root().mappings().iter().any(|mapping| !mapping.fields.is_empty()) {
        write_empty(shapes, output);
        return Ok(());
    }
    let mut search = Search { bytes, parser: Jiter::new(bytes).with_allow_inf_nan(), repeated: None };
    // A syntax error only ends the search: the validator reports it.
    let _ = search.parser.peek().ok().and_then(|peek| search.value(peek, 0));
    if let Some((key, offset)) = search.repeated {
        return Err(repeated_key(&key, offset, shapes));
    }
    output.json.extend_from_slice(bytes);
    Ok(())
}

struct Search<'t> {
    bytes: &'t [u8],
    parser: Jiter<'t>,
    repeated: Option<(String, usize)>,
}

impl Search<'_> {
    /// None ends the search.
    fn value(&mut self, peek: Peek, depth: usize) -> Option<()> {
        match peek {
            _ if depth > MAX_DEPTH => return None,
            Peek::Array => {
                let mut next = self.parser.known_array().ok()?;
                while let Some(peek) = next {
                    self.value(peek, depth + 1)?;
                    next = self.parser.array_step().ok()?;
                }
            }
            Peek::Object => {
                let mut seen = AHashSet::new();
                let mut before_key = self.parser.current_index();
                let mut next = self.parser.known_object().ok()?.map(str::to_owned);
                while let Some(key) = next {
                    if let Some(key) = seen.replace(key) {
                        self.repeated = Some((key, before_key + memchr::memchr(b'"', &self.bytes[before_key..])?));
                        return None;
                    }
                    let peek = self.parser.peek().ok()?;
                    self.value(peek, depth + 1)?;
                    before_key = self.parser.current_index();
                    next = self.parser.next_key().ok()?.map(str::to_owned);
                }
            }
            _ => self.parser.known_skip(peek).ok()?,
        }
        Some(())
    }
}
