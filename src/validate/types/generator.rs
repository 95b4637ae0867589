//! `generator`: an iterator that validates each item when it is asked for.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use jiter::StringCacheMode;
use pyo3::types::PyIterator;

use crate::errors::{LineError, ignore_ordinary};
use crate::input::json::{Document, ObjectBuilder};
use crate::schema::{ErrorDisplay, Length};
use crate::validate::prelude::*;
use crate::validate::support::handler::Suspended;
use crate::values::lazy_iterators;

struct Generator {
    /// An index into the table.
    items: usize,
    length: Length,
    display: ErrorDisplay,
}

pub fn build(builder: &mut Builder<'_>, node: &schema::Collection<'_>) -> PyResult<Validator> {
    let items = builder.or_any(node.items.as_deref())?;
    Ok(Validator::new(Generator {
        items: builder.enter(items),
        length: node.constraints.length,
        display: node.display,
    }))
}

/// The items of a JSON value, in a text of their own, since they outlive the document.
struct JsonItems {
    /// An array. As in pydantic-core, it is also what errors show as the input for an object or a string.
    array: String,
    items: Vec<Range<usize>>,
}

impl JsonItems {
    /// The elements of an array, the keys of an object or the characters of a string.
    fn of(document: &Document<'_>, at: usize) -> ValResult<Option<Self>> {
        let mut all = Self { array: "[".to_owned(), items: Vec::new() };
        if let Some(mut elements) = document.elements(at) {
            while let Some(element) = elements.next()? {
                all.items.push(element - at..document.end_of(element)? - at);
            }
            all.array = document.source_of(at)?.to_owned();
            return Ok(Some(all));
        } else if let Some(mut members) = document.members(at) {
            while let Some((key, _)) = members.next()? {
                all.push(document.source_of(key)?);
            }
        } else if document.peek(at) == b'"' {
            for letter in document.string(at)?.chars() {
                let escapes: String =
                    letter.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")).collect();
                all.push(&format!("\"{escapes}\""));
            }
        } else {
            return Ok(None);
        }
        all.array.push(']');
        Ok(Some(all))
    }

    fn push(&mut self, item: &str) {
        self.array.push_str(if self.items.is_empty() { "" } else { "," });
        self.items.push(self.array.len()..self.array.len() + item.len());
        self.array.push_str(item);
    }
}

enum Source {
    Python { iterator: Py<PyIterator>, input: Py<PyAny> },
    Json(JsonItems),
}

impl TypeValidator for Generator {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        state.end_partial();
        let source = match input {
            Input::Python(object) => ignore_ordinary(state.py, state.replays.iterate(object))?
                .map(|iterator| Source::Python { iterator: iterator.unbind(), input: object.clone().unbind() }),
            Input::Json(at) | Input::Key(at) => JsonItems::of(state.document, at)?.map(Source::Json),
            Input::Strings(_) => None,
        };
        let iterator = ValidatorIterator {
            source: Some(source.ok_or_else(|| state.invalid(ErrorType::IterableType, input))?),
            suspended: Suspended::new(self.items, self.display, state).detached(),
            length: self.length,
            index: AtomicUsize::new(0),
        };
        Ok(Bound::new(state.py, iterator)?.into_any())
    }

    fn name(&self, namer: &mut Namer<'_>) -> String {
        format!("generator[{}]", namer.eager_entry(self.items))
    }

    fn entry(&self) -> Option<usize> {
        Some(self.items)
    }
}

/// Yields the items of an iterable, validating each in turn.
#[pyclass(frozen, module = "pydantic_core._pydantic_core")]
struct ValidatorIterator {
    /// `None` only while the iterator is dropped.
    source: Option<Source>,
    suspended: Suspended,
    length: Length,
    index: AtomicUsize,
}

impl ValidatorIterator {
    /// An error about the input as a whole.
    #[cold]
    fn refuse<'py, T>(&self, py: Python<'py>, kind: ErrorKind) -> ValResult<T> {
        let input = match &self.source {
            Some(Source::Python { input, .. }) => input.bind(py).clone(),
            Some(Source::Json(JsonItems { array, .. })) => {
                ObjectBuilder::new(py, &Document::new(array), StringCacheMode::None).whole_document()?
            }
            None => py.None().into_bound(py),
        };
        Err(LineError::new(kind, &input).into())
    }

    fn finish<'py>(&self, py: Python<'py>, taken: &AtomicUsize) -> ValResult<Option<Bound<'py, PyAny>>> {
        match (self.length.min, taken.load(Relaxed)) {
            (Some(min), count) if count < min => {
                self.refuse(py, ErrorKind::new(py, ErrorType::TooShort, ("Generator", min, count)))
            }
            _ => Ok(None),
        }
    }

    /// The item after the `taken` ones. It comes from `copy`, if that stands in for a Python source.
    fn advance<'py>(
        &self,
        py: Python<'py>,
        copy: Option<&Py<PyIterator>>,
        taken: &AtomicUsize,
    ) -> ValResult<Option<Bound<'py, PyAny>>> {
        let object;
        let (index, document, input) = match &self.source {
            Some(Source::Python { iterator, .. }) => {
                let Some(item) = copy.unwrap_or(iterator).bind(py).clone().next().transpose()? else {
                    return self.finish(py, taken);
                };
                object = item;
                (taken.fetch_add(1, Relaxed), Document::default(), Input::Python(&object))
            }
            Some(Source::Json(JsonItems { array, items })) => {
                let advance = |index| (index < items.len()).then_some(index + 1);
                let Ok(index) = taken.fetch_update(Relaxed, Relaxed, advance) else { return self.finish(py, taken) };
                (index, Document::new(&array[items[index].clone()]), Input::Json(0))
            }
            None => return Ok(None),
        };
        if let Some(max) = self.length.max.filter(|&max| index >= max) {
            return self.refuse(py, ErrorKind::new(py, ErrorType::TooLong, ("Generator", max, None::<usize>)));
        }
        if let Some(item) = input.python().filter(|item| self.suspended.passes(item)) {
            return Ok(Some(item.clone()));
        }
        let result = self.suspended.resume(py, (&document, input), |items, state| items.validate(input, state));
        result.map(Some).map_err(|mut error| {
            if let Failure::Lines(errors) = error.failure_mut() {
                errors.iter_mut().for_each(|line| line.origin = line.origin.detached());
            }
            error.with_location(index)
        })
    }
}

#[pymethods]
impl ValidatorIterator {
    fn __iter__(slf: Py<Self>) -> Py<Self> {
        slf
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        // Iterators may be stacked without end, and no Python frame between them counts the depth.
        if crate::cpython::stack::StackLimit::current().is_reached() {
            return Err(pyo3::exceptions::PyRecursionError::new_err("iterators are nested too deeply"));
        }
        self.advance(py, None, &self.index).map_err(|error| self.suspended.raise(py, error, "ValidatorIterator"))
    }

    fn __reduce__<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        let (py, this) = (slf.py(), slf.get());
        let copy = match &this.source {
            Some(Source::Python { iterator, .. }) => Some(lazy_iterators::rest_of(Some(iterator), slf)?),
            _ => None,
        };
        let taken = AtomicUsize::new(this.index());
        let raise = |error| this.suspended.raise(py, error, "ValidatorIterator");
        lazy_iterators::reduce(py, || this.advance(py, copy.as_ref(), &taken).map_err(raise))
    }

    /// How many items have been taken.
    #[getter]
    fn index(&self) -> usize {
        self.index.load(Relaxed)
    }

    fn __repr__(&self) -> String {
        let name = self.suspended.name();
        format!("ValidatorIterator(index={}, schema={})", self.index(), if name == "any" { "None" } else { &name })
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Visited {
        if let Some(Source::Python { iterator, input }) = &self.source {
            visit.call(iterator)?;
            visit.call(input)?;
        }
        self.suspended.traverse(&visit)
    }
}

impl Drop for ValidatorIterator {
    fn drop(&mut self) {
        crate::cpython::nested_drop::drop_nested(self.source.take());
    }
}
