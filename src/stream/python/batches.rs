//! Cuts a source into runs of whole records, without validating them, for other processes to read.

use std::ops::Range;

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyIterator, PyList};
use pyo3::{PyTraverseError, PyVisit};

use super::rejected::RawRejected;
use super::source::{ChunkSource, FramingOptions, ReadState};
use crate::stream::framing::event::FrameEvent;
use crate::stream::framing::framer::{Format, Framer};
use crate::stream::framing::window::Position;

/// Records that follow each other, with the separators between them.
#[pyclass(frozen, get_all, module = "tamis._core")]
pub struct RecordSpan {
    line: u64,
    column: u64,
    /// In bytes of UTF-8, from the end of the byte-order mark.
    offset: u64,
    size: usize,
    /// Only spans of one section may be joined.
    section: u64,
    /// The records are the values of an object, so that keys lie between them.
    in_object: bool,
    text: Option<Py<PyBytes>>,
}

/// A `RecordSpan` that may still grow.
struct Run {
    start: Position,
    span: Range<usize>,
    section: u64,
    in_object: bool,
}

impl Run {
    fn can_take(&self, framer: &mut Framer, record: &Range<usize>) -> bool {
        // An object that follows another ends at its brace. First in a run, it would take stray text after it along.
        let is_stray_text = framer.format() == Some(Format::Lines)
            && !framer.text(record.clone()).starts_with(b"{")
            && !framer.text(self.span.end..record.start).contains(&b'\n');
        framer.section() == self.section && !is_stray_text
    }

    fn finish(self, py: Python<'_>, framer: &Framer, with_text: bool) -> RecordSpan {
        let Self { start: Position { line, column }, span, section, in_object } = self;
        let text = with_text.then(|| PyBytes::new(py, framer.text(span.clone())).unbind());
        RecordSpan { line, column, offset: framer.offset(&span), size: span.len(), section, in_object, text }
    }
}

#[pyclass(frozen, module = "tamis._core")]
pub struct RecordBatches {
    source: ChunkSource,
}

#[pymethods]
impl RecordBatches {
    #[new]
    fn new(chunks: Py<PyIterator>, framing: FramingOptions) -> PyResult<Self> {
        Ok(Self { source: ChunkSource::new(chunks, framing)? })
    }

    /// Reads as much as it takes to tell the format's name, and whether the source is in UTF-8.
    fn detect(&self, py: Python<'_>) -> PyResult<(&'static str, bool)> {
        let framer = &mut self.source.lock()?.framer;
        loop {
            if let (Some(format), Some(is_utf8)) = (framer.format(), framer.is_utf8()) {
                return Ok((format.name(), is_utf8));
            }
            self.source.feed(py, framer)?;
        }
    }

    /// What the next chunk completes, in order: a `RecordSpan` for each run of records, and a `RawRejected` for each
    /// framing error. Empty at the end. Without `with_text`, the spans only say where their text is.
    fn take<'py>(&self, py: Python<'py>, with_text: bool) -> PyResult<Bound<'py, PyList>> {
        let framer = &mut self.source.lock()?.framer;
        let found = PyList::empty(py);
        let mut run = None::<Run>;
        loop {
            let event = framer.next_event();
            if let Some(ended) =
                run.take_if(|run| !matches!(&event, FrameEvent::Record(span) if run.can_take(framer, span)))
            {
                found.append(ended.finish(py, framer, with_text))?;
            }
            match (event, &mut run) {
                (FrameEvent::Record(span), Some(run)) => run.span.end = span.end,
                (FrameEvent::Record(span), None) => {
                    let start = framer.position(&span);
                    run = Some(Run { start, span, section: framer.section(), in_object: framer.is_in_object() });
                }
                (FrameEvent::FrameError(error), _) => {
                    found.append(RawRejected::of_frame_error(py, 0, *error))?;
                }
                (FrameEvent::NeedInput, _) if found.is_empty() => self.source.feed(py, framer)?,
                (FrameEvent::NeedInput | FrameEvent::End, _) => return Ok(found),
            }
        }
    }

    /// Reads to the end, and returns how many records and line ends it met.
    fn count(&self, py: Python<'_>) -> PyResult<(u64, u64)> {
        let ReadState { framer, count } = &mut *self.source.lock()?;
        loop {
            match framer.next_event() {
                FrameEvent::Record(span) if framer.split(&span) => {}
                FrameEvent::Record(_) | FrameEvent::FrameError(_) => *count += 1,
                FrameEvent::NeedInput => self.source.feed(py, framer)?,
                FrameEvent::End => return Ok((*count, framer.here().line - 1)),
            }
        }
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.source.traverse(&visit)
    }
}
