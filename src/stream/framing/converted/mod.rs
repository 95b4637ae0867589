//! Cuts YAML, TOML and CSV into records, each of which is rewritten as JSON for the validator.

#![allow(clippy::disallowed_macros, reason = "PyO3's derives use it: see once.rs")]

mod csv_rows;
mod json_content;
mod yaml_documents;

use std::ops::Range;
use std::sync::Arc;

use jiter::JsonErrorType;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::event::{FrameError, FrameEvent};
use super::syntax::Problem;
use super::window::{Ending, Window};
use crate::formats::csv::CsvOptions;
use crate::formats::shape::Shapes;
use crate::formats::{Fault, JsonWriter, Syntax, write_document};
use csv_rows::CsvRows;
use yaml_documents::YamlDocuments;

/// The fields of `tamis.files._formats.Conversion`.
#[derive(Debug, FromPyObject)]
pub struct Conversion {
    #[pyo3(attribute("format"), from_py_with = read_syntax)]
    pub syntax: Syntax,
    /// True if only the file's name gave the syntax. JSON is then still read as JSON.
    pub may_be_json: bool,
    /// True if the whole file must be one document.
    pub is_single: bool,
    pub csv: CsvOptions,
    pub shapes: Shapes,
}

fn read_syntax(name: &Bound<'_, PyAny>) -> PyResult<Syntax> {
    let name: String = name.extract()?;
    let syntax = Syntax::ALL.into_iter().find(|syntax| syntax.name() == name);
    syntax.ok_or_else(|| PyValueError::new_err(format!("unknown format {name:?}")))
}

impl Conversion {
    /// None until enough of the text is there.
    pub fn is_json_after_all(&self, window: &Window) -> Option<bool> {
        if self.may_be_json { json_content::is_json(window.rest(), window.ending.is_some(), self) } else { Some(false) }
    }

    fn problem(&self, fault: Fault) -> Problem {
        let Fault { message, advice, offset } = fault;
        let error_type = self.syntax.error_type();
        let name = self.syntax.name().to_uppercase();
        let message = if error_type.is_some() { format!("Invalid {name}: {message}") } else { message };
        Problem { error_type, message, advice, offset }
    }

    /// Refuses a record that was just consumed. The next one can still be read.
    #[cold]
    fn refuse(&self, window: &mut Window, span: Range<usize>, fault: Fault) -> FrameEvent {
        FrameEvent::FrameError(Box::new(FrameError::about(window, self.problem(fault), span)))
    }

    fn document(&self, window: &mut Window, length: usize, output: &mut JsonWriter) -> FrameEvent {
        let span = window.consume(length);
        match write_document(self.syntax, window.text(span.clone()), &self.shapes, output) {
            Ok(()) => FrameEvent::Record(span),
            Err(fault) => {
                output.clear();
                self.refuse(window, span, fault)
            }
        }
    }
}

fn is_complete(window: &Window) -> bool {
    matches!(window.ending, Some(Ending::Complete))
}

/// The window ends within a record, and the text is not complete: more will come, or the source broke off.
fn unfinished(window: &mut Window) -> FrameEvent {
    FrameEvent::missing(window, &JsonErrorType::EofWhileParsingValue)
}

enum Records {
    WholeFile,
    Yaml(YamlDocuments),
    Csv(CsvRows),
    Finished,
}

pub struct Converter {
    conversion: Arc<Conversion>,
    records: Records,
    /// The latest record.
    pub output: JsonWriter,
}

impl Converter {
    pub fn new(conversion: Arc<Conversion>, window: &mut Window) -> Self {
        window.return_ends_line = conversion.syntax.allows_lone_return();
        let records = match conversion.syntax {
            Syntax::Csv | Syntax::Tsv => Records::Csv(CsvRows::default()),
            Syntax::Yaml if !conversion.is_single => Records::Yaml(YamlDocuments::default()),
            _ => Records::WholeFile,
        };
        Self { conversion, records, output: JsonWriter::default() }
    }

    #[inline]
    pub fn next(&mut self, window: &mut Window, limit: usize) -> FrameEvent {
        let Self { conversion, records, output } = self;
        output.clear();
        match records {
            Records::Csv(rows) => rows.next(window, limit, conversion, output),
            Records::Yaml(documents) => documents.next(window, limit, conversion, output),
            Records::WholeFile if window.rest().len() > limit => {
                *records = Records::Finished;
                FrameEvent::too_large(window, limit)
            }
            Records::WholeFile if is_complete(window) => {
                *records = Records::Finished;
                conversion.document(window, window.rest().len(), output)
            }
            Records::WholeFile => unfinished(window),
            Records::Finished => FrameEvent::End,
        }
    }

    pub fn syntax(&self) -> Syntax {
        self.conversion.syntax
    }

    /// The header of a table as it is written, or nothing.
    pub fn header(&self) -> &[u8] {
        if let Records::Csv(rows) = &self.records { &rows.header } else { &[] }
    }
}
