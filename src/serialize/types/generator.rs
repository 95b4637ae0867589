//! `SerializationIterator`: what a generator becomes outside JSON. It dumps each item when it is asked for.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pyo3::PyVisit;
use pyo3::prelude::*;
use pyo3::types::PyIterator;

use crate::cpython::nested_drop::drop_nested;
use crate::cpython::objects::new_int;
use crate::errors::printable_repr;
use crate::schema::Object;
use crate::serialize::error::Outcome;
use crate::serialize::filter::{self, Filter, Next};
use crate::serialize::node::{Node, Visited};
use crate::serialize::output::Objects;
use crate::serialize::state::{Scope, State, SuspendedDump};
use crate::values::lazy_iterators;

#[pyclass(module = "pydantic_core._pydantic_core", frozen)]
struct SerializationIterator {
    /// Taken only by `drop`.
    source: Option<Py<PyIterator>>,
    index: AtomicUsize,
    /// An index into the owner's table; without one, items are inferred.
    items: Option<usize>,
    filter: Option<Filter>,
    suspended: SuspendedDump,
}

pub fn new<'py>(
    source: &Object<'py>,
    items: Option<usize>,
    filter: Option<&Filter>,
    scope: &Scope<'_, 'py>,
    state: &State<'py>,
) -> Outcome<Object<'py>> {
    let iterator = SerializationIterator {
        source: Some(source.cast::<PyIterator>()?.clone().unbind()),
        index: AtomicUsize::new(0),
        items,
        filter: filter.cloned(),
        suspended: SuspendedDump::new(scope, state),
    };
    Ok(Bound::new(state.py, iterator)?.into_any())
}

impl Drop for SerializationIterator {
    fn drop(&mut self) {
        drop_nested(self.source.take());
    }
}

impl SerializationIterator {
    /// The next item of `source`, of which `taken` counts those before it.
    fn advance<'py>(
        &self,
        py: Python<'py>,
        source: Option<&Py<PyIterator>>,
        taken: &AtomicUsize,
    ) -> PyResult<Option<Object<'py>>> {
        // These iterators can be stacked on one another without end.
        if crate::cpython::stack::StackLimit::current().is_reached() {
            return Err(crate::serialize::error::SerError::out_of_stack().into_error(py));
        }
        let scope = self.suspended.scope(py);
        for item in source.iter().flat_map(|source| source.bind(py).clone()) {
            let item = item?;
            py.check_signals()?;
            let index = new_int(py, taken.load(Relaxed) as i64)?;
            let by_index = Next::for_indexes(&scope, None)?;
            let next = filter::by_key(self.filter.as_ref(), &index, &by_index.scope(&scope))?;
            taken.fetch_add(1, Relaxed);
            if let Some(next) = next {
                let node = self.items.map_or(Node::ANY, |index| scope.node(index));
                let dump = |state: &mut State<'py>| node.dump_other::<Objects>(&item, &next.scope(&scope), state);
                return self.suspended.resume(py, dump).map(Some);
            }
        }
        Ok(None)
    }
}

#[pymethods]
impl SerializationIterator {
    /// How many items have been taken from the source.
    #[getter]
    fn index(&self) -> usize {
        self.index.load(Relaxed)
    }

    fn __iter__(slf: Py<Self>) -> Py<Self> {
        slf
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Object<'py>>> {
        self.advance(py, self.source.as_ref(), &self.index)
    }

    fn __reduce__<'py>(slf: &Bound<'py, Self>) -> PyResult<Object<'py>> {
        let (py, this) = (slf.py(), slf.get());
        let rest = lazy_iterators::rest_of(this.source.as_ref(), slf)?;
        let taken = AtomicUsize::new(this.index());
        lazy_iterators::reduce(py, || this.advance(py, Some(&rest), &taken))
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let source = self.source.as_ref().map(|source| printable_repr(source.bind(py))).transpose()?;
        Ok(format!("SerializationIterator(index={}, iterator={})", self.index(), source.unwrap_or_default()))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Visited {
        visit.call(&self.source)?;
        self.suspended.traverse(&visit)
    }
}
