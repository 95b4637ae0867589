//! Rewrites YAML, TOML and CSV as JSON, so that a record is validated exactly as the same data in JSON would be.
//!
//! Crates parse the text. What is decided here is the type of each value, which in YAML and CSV depends on what the
//! target wants there, and where each value came from. Nothing here calls Python.

pub mod csv;
mod json;
mod numeral;
pub mod shape;
mod toml;
mod tree;
mod writer;
mod yaml;

pub use writer::JsonWriter;

use crate::cpython::stack::with_room_for_library;
use crate::errors::OwnErrorType;
use shape::Shapes;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    /// One document, as `tamis.load` reads it.
    Json,
    Yaml,
    Toml,
    Csv,
    Tsv,
}

impl Syntax {
    pub const ALL: [Self; 5] = [Self::Json, Self::Yaml, Self::Toml, Self::Csv, Self::Tsv];

    pub fn name(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Yaml => "yaml",
            Self::Toml => "toml",
            Self::Csv => "csv",
            Self::Tsv => "tsv",
        }
    }

    /// True if a carriage return alone ends a line, as in files from old Macs.
    pub fn allows_lone_return(self) -> bool {
        matches!(self, Self::Yaml | Self::Csv | Self::Tsv)
    }

    /// The type of the error for a [`Fault`], unless that is `json_invalid`.
    pub fn error_type(self) -> Option<OwnErrorType> {
        match self {
            Self::Json => None,
            Self::Yaml => Some(OwnErrorType::YamlInvalid),
            Self::Toml => Some(OwnErrorType::TomlInvalid),
            Self::Csv | Self::Tsv => Some(OwnErrorType::CsvInvalid),
        }
    }
}

/// Why a text cannot be rewritten.
#[derive(Debug)]
pub struct Fault {
    pub message: String,
    pub advice: Option<&'static str>,
    pub offset: usize,
}

impl Fault {
    pub fn new(message: impl Into<String>, offset: usize) -> Self {
        Self { message: message.into(), advice: None, offset }
    }

    fn advising(self, advice: &'static str) -> Self {
        Self { advice: Some(advice), ..self }
    }
}

pub const NOT_UNICODE: &str = "the file is damaged, or saved in a legacy code page: name that with encoding=, as in \
                               encoding='cp1252'";
const CODE_FENCE: &str = "remove the lines of the Markdown code fence";
const INVISIBLE_SPACE: &str = "a no-break or zero-width space is not white space: type a plain space";
const INVISIBLE_SPACES: [char; 4] = ['\u{A0}', '\u{202F}', '\u{200B}', '\u{3000}'];

fn as_text(bytes: &[u8]) -> Result<&str, Fault> {
    simdutf8::compat::from_utf8(bytes)
        .map_err(|error| Fault::new("text that is not UTF-8", error.valid_up_to()).advising(NOT_UNICODE))
}

/// Writes one document of JSON, YAML or TOML.
pub fn write_document(syntax: Syntax, bytes: &[u8], shapes: &Shapes, output: &mut JsonWriter) -> Result<(), Fault> {
    with_room_for_library(|| {
        let tree = match syntax {
            Syntax::Yaml => yaml::parse(as_text(bytes)?, shapes)?,
            Syntax::Toml => toml::parse(as_text(bytes)?)?,
            _ => return json::write(bytes, shapes, output),
        };
        tree.write(shapes, output)
    })
}

/// A parser's fault, with advice if its line shows what an editor or a web page left there.
fn syntax_fault(message: impl Into<String>, text: &str, offset: usize) -> Fault {
    let offset = (0..=offset.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
    let (before, after) = text.split_at(offset);
    // A line that lacks its colon is often noticed only on the next.
    let near = || before.rsplit('\n').take(2).chain(after.lines().take(1));
    let advice = if near().any(|line| line.starts_with("```")) {
        Some(CODE_FENCE)
    } else if near().any(|line| line.contains(INVISIBLE_SPACES)) {
        Some(INVISIBLE_SPACE)
    } else if after.starts_with(['“', '”', '„', '‘', '’']) {
        Some("use straight quotes, not curly ones")
    } else if !text.contains('\n') && text.contains('\r') && (after.starts_with('\r') || before.ends_with('\r')) {
        Some("lines must end with LF or CRLF, not with a carriage return alone")
    } else {
        None
    };
    Fault { message: message.into(), advice, offset }
}

/// The length of the line that `text` starts with, if its end is there.
pub fn line_length(text: &[u8]) -> Option<usize> {
    memchr::memchr2(b'\n', b'\r', text)
}
