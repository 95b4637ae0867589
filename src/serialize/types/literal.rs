//! `literal`.

use ahash::AHashSet;
use pyo3::PyVisit;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyInt, PyString, PyTuple};

use super::scalars::{self, Scalar};
use crate::cpython::containers::{exact, instance};
use crate::cpython::ints;
use crate::cpython::strings::text;
use crate::errors::safe_repr;
use crate::once::{OnceCell, intern};
use crate::schema::Object;
use crate::serialize::error::Outcome;
use crate::serialize::infer;
use crate::serialize::node::{Node, Visited, mismatch};
use crate::serialize::options::Formats;
use crate::serialize::output::Output;
use crate::serialize::state::{Scope, SerCheck, State};

/// Up to this many values, comparing addresses costs less than hashing.
const FEW: usize = 8;

/// Only unions ask whether a value is one of the expected ones.
pub struct Literal {
    expected: Box<[Py<PyAny>]>,
    /// Made when a union first asks.
    lookup: OnceCell<Box<Lookup>>,
    /// Kept, since every value that a union tries in vain needs it.
    name: OnceCell<Box<str>>,
}

/// The expected values by their kind.
struct Lookup {
    ints: AHashSet<i64>,
    strings: AHashSet<Box<str>>,
    others: Py<PyTuple>,
    /// The addresses of `others`, if none of them has an `__eq__` that could tell that it was not called.
    addresses: AHashSet<usize>,
}

fn as_int(value: &Object<'_>) -> Option<i64> {
    instance::<PyInt>(value).filter(|_| !value.is_instance_of::<PyBool>()).and_then(ints::to_i64)
}

fn as_text<'a>(value: &'a Object<'_>) -> Option<&'a str> {
    instance::<PyString>(value).and_then(|string| text(string).ok())
}

impl Lookup {
    #[cold]
    fn new(py: Python<'_>, expected: &[Py<PyAny>]) -> PyResult<Box<Self>> {
        let (mut ints, mut strings, mut others) = (AHashSet::new(), AHashSet::new(), Vec::new());
        for value in expected.iter().map(|value| value.bind(py)) {
            match (as_int(value), as_text(value)) {
                (Some(int), _) => ints.extend([int]),
                (_, Some(text)) => strings.extend([text.into()]),
                _ => others.push(value),
            }
        }
        let identity = py.get_type::<PyAny>().getattr(intern!(py, "__eq__"))?;
        let goes_by_identity =
            |other: &&Object<'_>| other.get_type().getattr(intern!(py, "__eq__")).is_ok_and(|eq| eq.is(&identity));
        let addresses = match others.iter().all(goes_by_identity) {
            true => others.iter().map(|other| other.as_ptr().addr()).collect(),
            false => AHashSet::new(),
        };
        Ok(Box::new(Self { ints, strings, addresses, others: PyTuple::new(py, others)?.unbind() }))
    }
}

impl Literal {
    pub fn new(expected: &[Object<'_>]) -> Self {
        let expected = expected.iter().map(|value| value.clone().unbind()).collect();
        Self { expected, lookup: OnceCell::new(), name: OnceCell::new() }
    }

    #[inline]
    fn lookup(&self, py: Python<'_>) -> PyResult<&Lookup> {
        Ok(self.lookup.get_or_try_init(|| Lookup::new(py, &self.expected))?)
    }

    pub fn text(&self, py: Python<'_>) -> &str {
        self.name.get_or_init(|| {
            let expected: Vec<_> = self.expected.iter().map(|value| safe_repr(value.bind(py))).collect();
            format!("literal[{}]", expected.join(",")).into()
        })
    }

    /// True if the value's type alone shows that a union would refuse it.
    pub fn rules_out(&self, value: &Object<'_>) -> PyResult<bool> {
        let Lookup { ints, strings, others, .. } = self.lookup(value.py())?;
        Ok(others.bind(value.py()).is_empty()
            && (strings.is_empty() || !value.is_instance_of::<PyString>())
            && (ints.is_empty() || !value.is_instance_of::<PyInt>()))
    }

    /// Whether a union takes a value of exactly this scalar's type. `None` if only [`Self::accept`] can tell.
    #[inline(always)]
    pub fn has_plain(&self, scalar: Scalar, value: &Object<'_>) -> PyResult<Option<bool>> {
        let Lookup { ints, strings, others, .. } = self.lookup(value.py())?;
        let is_found = match scalar {
            Scalar::Str => match as_text(value) {
                Some(text) => self.is_one_of_few(value) || strings.contains(text),
                None => return Ok(None),
            },
            Scalar::Int => exact::<PyInt>(value).and_then(ints::to_i64).is_some_and(|int| ints.contains(&int)),
            _ => false,
        };
        Ok((is_found || others.bind(value.py()).is_empty()).then_some(is_found))
    }

    /// The usual case: validation gives the very object that the schema holds.
    #[inline(always)]
    fn is_one_of_few(&self, value: &Object<'_>) -> bool {
        self.expected.len() <= FEW && self.expected.iter().any(|expected| expected.is(value))
    }

    /// The node to dump the value by, unless it is refused.
    pub fn accept(&self, value: &Object<'_>, state: &State<'_>) -> PyResult<Option<Node>> {
        if state.check == SerCheck::Off {
            return Ok(Some(Node::Any));
        }
        let Lookup { ints, strings, others, addresses } = self.lookup(state.py)?;
        if as_int(value).is_some_and(|int| ints.contains(&int)) {
            return Ok(Some(Node::Scalar(Scalar::Int, Formats::default())));
        }
        if let Some(string) = instance::<PyString>(value).filter(|_| !strings.is_empty())
            && strings.contains(text(string)?)
        {
            return Ok(Some(Node::Scalar(Scalar::Str, Formats::default())));
        }
        let is_other = addresses.contains(&value.as_ptr().addr()) || others.bind(state.py).contains(value)?;
        Ok(is_other.then_some(Node::Any))
    }

    #[inline(never)]
    pub fn dump<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        if let Some(string) = exact::<PyString>(value)
            && (state.check == SerCheck::Off || self.is_one_of_few(value))
        {
            return O::string(string, state);
        }
        match self.accept(value, state)? {
            Some(Node::Scalar(scalar, formats)) => scalars::convert::<O>(scalar, formats, value, state),
            Some(_) => infer::dump::<O>(value, scope, state),
            None => mismatch::<O>(self, value, scope, state),
        }
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        visit.call(self.lookup.get().map(|lookup| &lookup.others))?;
        self.expected.iter().try_for_each(|expected| visit.call(expected))
    }
}
