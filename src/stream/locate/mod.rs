//! Turns the errors of a `validate_json` call, of either engine, into spans, lines and columns of its document.

#![allow(clippy::disallowed_macros, reason = "PyO3's derives use it: see once.rs")]

mod search;
mod span_index;

use std::borrow::Cow;
use std::ops::Range;

use jiter::JsonErrorType;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::framing::encoding::{Decoder, count_characters, encoded_length, is_continuation};
use super::framing::syntax::{Problem, first_value_error, is_early_end, is_well_formed};
use super::framing::window::Position;
use crate::errors::{ErrorType, LineError, LocItem, ValidationError};
use crate::input::json::byte_order_mark::{self, Encoding};
use search::{Query, Search};
use span_index::PathItem;

/// The line, the column, the same for the end, and the span: the first fields of `tamis.Location`.
type Place = (u64, u64, u64, u64, (usize, usize));

/// The fields of `tamis.files._locating.ErrorPath`.
#[derive(FromPyObject)]
pub struct ErrorPath<'py> {
    error_type: String,
    input: Bound<'py, PyAny>,
    path: Vec<Bound<'py, PyAny>>,
    certain: Option<usize>,
}

/// The place of each error. Spans count characters if `was_text`, and otherwise bytes of `document`.
#[pyfunction]
pub fn locate_errors<'py>(
    error: &Bound<'py, PyAny>,
    paths: Vec<ErrorPath<'py>>,
    document: &[u8],
    was_text: bool,
) -> PyResult<Vec<Place>> {
    // As in `validate_json`, only a byte-order mark makes a document anything but UTF-8.
    let (encoding, mark) = byte_order_mark::find(document).unwrap_or((Encoding::Utf8, 0));
    let mut text = Cow::Borrowed(&document[mark..]);
    if encoding != Encoding::Utf8 {
        let mut decoded = Vec::new();
        Decoder::from(encoding).decode(&text, true, &mut decoded);
        text = Cow::Owned(decoded);
    }
    let lines = error.cast::<ValidationError>().map_or(&[][..], |error| error.get().lines());
    let spans = spans_of(&paths, lines, &text)?;

    // One sweep, so that many errors cost no more than one reading of the document.
    let mut offsets: Vec<usize> = spans.iter().flat_map(|span| [span.start, span.end]).collect();
    offsets.sort_unstable();
    offsets.dedup();
    let mut swept = 0;
    let mut index = if was_text { mark.min(1) } else { mark };
    let mut position = Position::START;
    let points: Vec<_> = (offsets.iter())
        .map(|&offset| {
            let passed = &text[std::mem::replace(&mut swept, offset)..offset];
            index += if was_text { count_characters(passed) } else { encoded_length(passed, encoding) };
            position = position.after(passed);
            // The last unit of UTF-16 or UTF-32 may be incomplete.
            (index.min(document.len()), position)
        })
        .collect();
    let point = |offset| points[offsets.partition_point(|&known| known < offset)];
    let place = |span: Range<usize>| {
        let ((start, first), (end, last)) = (point(span.start), point(span.end));
        (first.line, first.column, last.line, last.column, (start, end))
    };
    Ok(spans.into_iter().map(place).collect())
}

/// `lines` are those of tamis's own error, which know more than their paths tell. Another engine's error has none.
fn spans_of(paths: &[ErrorPath<'_>], lines: &[LineError], text: &[u8]) -> PyResult<Vec<Range<usize>>> {
    let is_whole = is_well_formed(text);
    if !is_whole {
        if let [only] = paths
            && only.path.is_empty()
            && only.error_type == ErrorType::JsonInvalid.name()
            && let Some(Problem { offset, .. }) = Problem::find(text)
        {
            let character =
                text[offset..].iter().enumerate().take_while(|&(at, &byte)| at == 0 || is_continuation(byte));
            return Ok(std::iter::once(offset..offset + character.count()).collect());
        }
        if !may_be_partial(text) {
            return Err(PyValueError::new_err("the document is not JSON, so the error does not come from it"));
        }
    }
    let mut search = Search::new(text);
    let mut spans = Vec::new();
    for (number, error) in paths.iter().enumerate() {
        let py = error.input.py();
        let mut offset = 0;
        let mut certain = error.certain;
        let mut path = match lines.get(number) {
            // With `allow_partial` the engine reads a repaired copy of the document, and origins refer to that.
            Some(line) if is_whole && !line.origin.is_none() => {
                offset = line.origin.offset;
                certain = Some(0);
                innermost_steps(py, line, line.origin.depth as usize)
            }
            Some(line) if certain.is_none() => innermost_steps(py, line, error.path.len()),
            _ => error.path.iter().map(path_item).collect(),
        };
        if offset > text.len() {
            return Err(PyValueError::new_err("the error does not come from this document"));
        }
        let is_missing = error.error_type == ErrorType::Missing.name();
        if is_missing {
            // A hook may have removed the field, so its name must not be looked for.
            path.pop();
        }
        spans.push(search.span(&Query { offset, path: &path, certain, input: &error.input, is_missing }));
    }
    Ok(spans)
}

/// Whether `allow_partial` would read a text that is not well-formed.
fn may_be_partial(text: &[u8]) -> bool {
    use JsonErrorType::{ExpectedListCommaOrEnd, ExpectedObjectCommaOrEnd};
    let opening = text.trim_ascii_start().first();
    match first_value_error(text).map(|error| error.error_type) {
        None => matches!(opening, Some(b'[' | b'{')),
        Some(ExpectedListCommaOrEnd | ExpectedObjectCommaOrEnd) => true,
        Some(kind) => opening.is_some() && is_early_end(&kind),
    }
}

/// The last `count` items of an error's location, without the labels of unions.
fn innermost_steps(py: Python<'_>, line: &LineError, count: usize) -> Vec<PathItem> {
    let items = line.location.iter().enumerate().take(count).filter(|&(index, _)| !line.origin.is_label(index));
    let step = |(_, item): (usize, &LocItem)| match item {
        LocItem::Key(key) => PathItem::Key(key.bind(py).to_string_lossy().into_owned()),
        LocItem::Index(index) => PathItem::Index(*index),
    };
    items.rev().map(step).collect()
}

fn path_item(item: &Bound<'_, PyAny>) -> PathItem {
    if let Ok(paths) = item.extract::<Vec<Vec<Bound<'_, PyAny>>>>() {
        return PathItem::Aliases(paths.iter().map(|path| path.iter().map(path_item).collect()).collect());
    }
    item.extract().map_or_else(|_| PathItem::Key(item.to_string()), PathItem::Index)
}
