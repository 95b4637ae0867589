//! Tells whether a file holds JSON, although its name ends in `.csv`, `.yaml` or the like.

use jiter::{Jiter, JiterErrorType};

use super::Conversion;
use crate::formats::{Syntax, line_length};
use crate::stream::framing::syntax::is_early_end;
use crate::stream::framing::window::RECORD_SEPARATOR;

/// A text that is still well-formed JSON after so many bytes is JSON.
const MAX_BYTES: usize = 256 << 10;

enum FirstValue<'t> {
    Malformed,
    Unfinished,
    FollowedBy(&'t [u8]),
}

fn first_value(text: &[u8]) -> FirstValue<'_> {
    let mut parser = Jiter::new(text).with_allow_inf_nan();
    match crate::cpython::stack::with_room_for_json(text, || parser.next_skip()).map_err(|error| error.error_type) {
        Ok(()) => FirstValue::FollowedBy(&text[parser.current_index()..]),
        Err(JiterErrorType::JsonError(kind)) if is_early_end(&kind) => FirstValue::Unfinished,
        Err(_) => FirstValue::Malformed,
    }
}

/// It is if it starts with two JSON values, or is one. None until enough of the text is there.
pub fn is_json(text: &[u8], is_last: bool, conversion: &Conversion) -> Option<bool> {
    let is_last = is_last || text.len() >= MAX_BYTES;
    let text = &text[..text.len().min(MAX_BYTES)];
    let text = &text[text.iter().take_while(|&&byte| byte == 0 || byte.is_ascii_whitespace()).count()..];
    let is_container = match text {
        [] => return is_last.then_some(false),
        [RECORD_SEPARATOR, ..] => return Some(true),
        // Only YAML could start so too. In the others, even a malformed first record is JSON.
        [b'{', rest @ ..] if conversion.syntax != Syntax::Yaml && rest.trim_ascii().starts_with(b"\"") => {
            return Some(true);
        }
        [b'{' | b'[', ..] => true,
        _ if text.starts_with(b"null") => false,
        // A header such as `"name"` is JSON too, but then no record of the target's.
        _ if !conversion.shapes.root().takes_scalar() => return Some(false),
        _ => false,
    };
    let rest = match first_value(text) {
        FirstValue::Malformed => return Some(false),
        FirstValue::Unfinished => return is_last.then_some(is_container),
        FirstValue::FollowedBy(rest) => rest,
    };
    match rest.trim_ascii_start() {
        [] => return is_last.then_some(true),
        [b'{', ..] if is_container => return Some(true),
        second if !is_container && line_length(&rest[..rest.len() - second.len()]).is_none() => return Some(false),
        _ => {}
    }
    match first_value(rest) {
        FirstValue::Malformed => Some(false),
        FirstValue::Unfinished => is_last.then_some(is_container),
        FirstValue::FollowedBy(rest) => match rest.trim_ascii_start() {
            [] => is_last.then_some(true),
            [next, ..] => Some(!b"=.:,;|".contains(next)),
        },
    }
}
