//! Says why a text is not JSON, in terms of what its author probably did.

use jiter::{Jiter, JiterErrorType, JsonError, JsonErrorType, JsonValue};

use super::encoding::is_continuation;
use crate::errors::OwnErrorType;
use crate::formats::NOT_UNICODE;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// The type of the error that reports it, unless that is `json_invalid`.
    pub error_type: Option<OwnErrorType>,
    pub message: String,
    pub advice: Option<&'static str>,
    /// Where it lies in the text that it was found in.
    pub offset: usize,
}

pub const CUT_SHORT: &str = "the file is cut short";

impl Problem {
    pub fn new(message: impl ToString, advice: Option<&'static str>) -> Self {
        Self { error_type: None, message: message.to_string(), advice, offset: 0 }
    }

    pub fn with_type(self, error_type: OwnErrorType) -> Self {
        Self { error_type: Some(error_type), ..self }
    }

    /// A syntax error at the start of `text`.
    pub fn unexpected(kind: &JsonErrorType, text: &[u8]) -> Self {
        Self::new(kind, habit(kind, text))
    }

    /// The first thing that keeps `text` from being one JSON value.
    pub fn find(text: &[u8]) -> Option<Self> {
        Some(Self::explain(&JsonValue::parse(text, true).err()?, text))
    }

    /// The same for the beginning of a value, where an early end is no problem.
    pub fn find_in_beginning(text: &[u8]) -> Option<Self> {
        let error = first_value_error(text).filter(|error| !is_early_end(&error.error_type))?;
        Some(Self::explain(&error, text))
    }

    fn explain(error: &JsonError, text: &[u8]) -> Self {
        let kind = &error.error_type;
        let mut offset = error.index.min(text.len());
        if let Err(invalid) = std::str::from_utf8(text) {
            // The parser reports bad bytes somewhere in their string, not always where they are.
            let is_the_cause = *kind == JsonErrorType::InvalidUnicodeCodePoint || invalid.valid_up_to() <= offset;
            if is_the_cause && invalid.error_len().is_some() {
                return Self {
                    offset: invalid.valid_up_to(),
                    ..Self::new("text that is not UTF-8", Some(NOT_UNICODE))
                };
            }
        }
        if is_early_end(kind) {
            return Self { offset: text.len(), ..Self::new(kind, Some("the record is cut short")) };
        }
        if *kind == JsonErrorType::ExpectedSomeIdent {
            offset -= text[..offset].iter().rev().take_while(|byte| byte.is_ascii_alphabetic()).count();
        }
        while offset > 0 && text.get(offset).copied().is_some_and(is_continuation) {
            offset -= 1;
        }
        let after_return = *kind == JsonErrorType::TrailingCharacters && text[..offset].ends_with(b"\r");
        let advice = after_return.then_some("lines must end with LF or CRLF, not with a carriage return alone");
        Self { offset, ..Self::new(kind, habit(kind, &text[offset..]).or(advice)) }
    }
}

/// The error in the value that starts `text`, whatever follows it. Builds nothing.
pub fn first_value_error(text: &[u8]) -> Option<JsonError> {
    let error = Jiter::new(text).with_allow_inf_nan().next_skip().err()?;
    match error.error_type {
        JiterErrorType::JsonError(error_type) => Some(JsonError { error_type, index: error.index }),
        JiterErrorType::WrongType { .. } => None,
    }
}

pub fn is_well_formed(text: &[u8]) -> bool {
    let mut jiter = Jiter::new(text).with_allow_inf_nan();
    simdutf8::basic::from_utf8(text).is_ok() && jiter.next_skip().and_then(|()| jiter.finish()).is_ok()
}

pub fn is_early_end(kind: &JsonErrorType) -> bool {
    use JsonErrorType::{EofWhileParsingList, EofWhileParsingObject, EofWhileParsingString, EofWhileParsingValue};
    matches!(kind, EofWhileParsingList | EofWhileParsingObject | EofWhileParsingString | EofWhileParsingValue)
}

pub fn starts_comment(text: &[u8]) -> bool {
    matches!(text, [b'#', ..] | [b'/', b'/' | b'*', ..])
}

/// Names the habit from another language or from an editor that `text` starts with.
fn habit(kind: &JsonErrorType, text: &[u8]) -> Option<&'static str> {
    let starts = |options: &[&str]| options.iter().any(|option| text.starts_with(option.as_bytes()));
    Some(match kind {
        JsonErrorType::TrailingComma => "JSON does not allow trailing commas",
        JsonErrorType::InvalidEscape => "a backslash in a string is written \\\\",
        _ if starts(&["\0"]) => "zero bytes may stand only between records: this one is damaged or cut short",
        _ if starts(&["\x1E"]) => "the record is cut short by a record separator",
        _ if starts_comment(text) => "JSON does not allow comments",
        _ if starts(&["```"]) => "a Markdown code fence is not JSON: remove its lines",
        _ if starts(&["'"]) => "JSON does not allow single quotes: use double quotes",
        _ if starts(&["“", "”", "„", "‘", "’"]) => {
            "JSON does not allow curly quotes: use straight double quotes"
        }
        _ if starts(&["\u{A0}", "\u{202F}", "\u{200B}", "\u{FEFF}"]) => {
            "a no-break space, zero-width space or byte-order mark is not white space in JSON"
        }
        _ if starts(&["True", "False", "None", "TRUE", "FALSE", "NULL", "Null"]) => "JSON spells true, false and null",
        JsonErrorType::TrailingCharacters if text.trim_ascii_end() == b"," => {
            "JSON does not allow a trailing comma after a record"
        }
        JsonErrorType::TrailingCharacters if starts(&["["]) => "format='array' reads the items of arrays in a row",
        JsonErrorType::KeyMustBeAString if text.first().is_some_and(u8::is_ascii_alphabetic) => {
            "keys need double quotes"
        }
        _ => return None,
    })
}
