//! The base class of `tamis.IncrementalValidator`. It keeps the text, finds the document in it and has that drafted.

use std::borrow::Cow;

use pyo3::PyVisit;
use pyo3::exceptions::{PyMemoryError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyMemoryView, PyString, PyTuple};

use super::builder::{Builder, Input};
use super::extract::Extractor;
use super::plan::{Object, Plans, Visited};
use super::scanner::Stop;
use crate::cpython::containers::instance;
use crate::cpython::objects::new_bytes;
use crate::cpython::strings;
use crate::input::json::byte_order_mark::UTF8_MARK;

#[pyclass(subclass, module = "tamis._core")]
pub struct DraftReader {
    text: Vec<u8>,
    max_bytes: usize,
    /// Whether a chunk was refused for taking the text past `max_bytes`.
    #[pyo3(get, name = "_is_too_large")]
    is_too_large: bool,
    /// Whether any chunk was not a `str`.
    #[pyo3(get, name = "_has_bytes")]
    has_bytes: bool,
    /// Set if an exception such as `KeyboardInterrupt` left the builder halfway. The text is still whole.
    is_interrupted: bool,
    /// The brackets that the target accepts, if the document is to be extracted from prose.
    openers: Option<Vec<u8>>,
    extractor: Option<Extractor>,
    builder: Option<Builder>,
    plans: Plans,
}

fn bytes_of<'a>(chunk: &'a Bound<'_, PyAny>) -> PyResult<Cow<'a, [u8]>> {
    if let Some(string) = instance::<PyString>(chunk) {
        return Ok(match strings::text(string) {
            Ok(text) => text.as_bytes().into(),
            // A lone surrogate becomes invalid UTF-8, and is turned back at the end.
            Err(_) => chunk.call_method1("encode", ("utf-8", "surrogatepass"))?.extract::<Vec<u8>>()?.into(),
        });
    }
    if let Some(bytes) = instance::<PyBytes>(chunk) {
        Ok(bytes.as_bytes().into())
    } else if chunk.is_instance_of::<PyByteArray>() || chunk.is_instance_of::<PyMemoryView>() {
        Ok(PyByteArray::from(chunk)?.to_vec().into())
    } else {
        let given = chunk.get_type().name()?;
        Err(PyTypeError::new_err(format!(
            "a chunk must be str, bytes or None, not {given}: pass the text that it holds"
        )))
    }
}

#[pymethods]
impl DraftReader {
    #[new]
    fn new(planner: &Bound<'_, PyAny>, openers: Option<Vec<u8>>, max_bytes: usize) -> PyResult<Self> {
        Ok(Self {
            text: Vec::new(),
            max_bytes,
            is_too_large: false,
            has_bytes: false,
            is_interrupted: false,
            openers,
            extractor: None,
            builder: None,
            plans: Plans::new(planner)?,
        })
    }

    /// Adds the next piece of the text, which may be cut anywhere. An empty chunk and None are passed over.
    #[pyo3(signature = (chunk, /))]
    fn feed(slf: &Bound<'_, Self>, chunk: &Bound<'_, PyAny>) -> PyResult<()> {
        if chunk.is_none() {
            return Ok(());
        }
        let bytes = bytes_of(chunk)?;
        let mut reader = slf.try_borrow_mut()?;
        reader.is_too_large |= bytes.len() > reader.max_bytes - reader.text.len();
        if reader.is_too_large {
            drop(reader);
            return Err(PyErr::from_value(slf.call_method0("_too_large")?));
        }
        reader.text.try_reserve(bytes.len()).map_err(|_| PyMemoryError::new_err(()))?;
        reader.text.extend_from_slice(&bytes);
        reader.has_bytes |= !bytes.is_empty() && !chunk.is_instance_of::<PyString>();
        let result = reader.advance(slf.py());
        reader.is_interrupted |= result.is_err();
        result
    }

    /// What is certain so far, or None. It is the same object until more is certain.
    fn draft(&mut self, py: Python<'_>) -> PyResult<Object> {
        self.builder.as_mut().map_or_else(|| Ok(py.None()), |builder| builder.draft(py))
    }

    /// The start of the `loc`, and the exception, of each value that was found invalid.
    fn _faults(&self, py: Python<'_>) -> Vec<(Py<PyTuple>, Object)> {
        let faults = self.builder.iter().flat_map(|builder| builder.faults.iter());
        faults.map(|fault| (fault.loc.clone_ref(py), fault.exception.clone_ref(py))).collect()
    }

    /// The text without any prose around it.
    fn _document<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let span = self.extractor.as_ref().map_or(0..self.text.len(), |extractor| extractor.document(&self.text));
        new_bytes(py, &self.text[span])
    }

    #[getter]
    fn _length(&self) -> usize {
        self.text.len()
    }

    #[getter]
    fn _is_malformed(&self) -> bool {
        self.builder.as_ref().is_some_and(|builder| builder.scanner.is_malformed())
            && self.extractor.as_ref().is_none_or(Extractor::is_confident)
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Visited {
        self.plans.traverse(&visit)?;
        self.builder.as_ref().map_or(Ok(()), |builder| builder.traverse(&visit))
    }

    fn __clear__(&mut self) {
        self.builder = None;
    }
}

impl DraftReader {
    fn advance(&mut self, py: Python<'_>) -> PyResult<()> {
        let Some(start) = self.document_start() else {
            self.builder = None;
            return Ok(());
        };
        if self.is_interrupted {
            return Ok(());
        }
        self.builder.take_if(|builder| builder.start != start);
        let builder = self.builder.get_or_insert_with(|| Builder::new(start));
        let stop = builder.advance(&mut Input { py, text: &self.text, plans: &mut self.plans })?;
        if stop == Stop::Done && self.extractor.is_none() {
            builder.scanner.refuse_trailing_text(&self.text);
        }
        Ok(())
    }

    fn document_start(&mut self) -> Option<usize> {
        let start = match self.text.first()? {
            // UTF-16 is not drafted, but the engine reads it at the end.
            0xFE | 0xFF => return None,
            0xEF if self.text.starts_with(UTF8_MARK) => UTF8_MARK.len(),
            0xEF if UTF8_MARK.starts_with(&self.text) => return None,
            _ => 0,
        };
        let Some(openers) = &self.openers else { return Some(start) };
        let extractor = self.extractor.get_or_insert_with(|| Extractor::new(openers.clone(), start));
        extractor.advance(&self.text);
        extractor.drafted_start()
    }
}
