//! `include` and `exclude`: which items are kept, and what is passed down to each.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyEllipsis, PySet, PyString};

use super::state::Scope;
use crate::cpython::containers::{DictItems, instance};
use crate::cpython::stack::StackLimit;
use crate::errors::ignore_ordinary;
use crate::once::intern;
use crate::schema::Object;

const NESTED_TYPE: &str =
    "`include` and `exclude` must be of type `dict[str | int, <recursive> | ...] | set[str | int | ...]`";

/// A schema's own `include` and `exclude`. As in pydantic-core, keys are known by their hashes alone.
#[derive(Clone)]
pub struct Filter {
    include: Option<Box<[isize]>>,
    exclude: Option<Box<[isize]>>,
}

impl Filter {
    pub fn new(include: Option<&Object<'_>>, exclude: Option<&Object<'_>>, of_indexes: bool) -> PyResult<Self> {
        let sorted_hashes = |given: Option<&Object<'_>>| -> PyResult<_> {
            let Some(given) = given.filter(|given| !given.is_none()) else { return Ok(None) };
            let hash = |key: Object<'_>| {
                if of_indexes { key.extract::<usize>().map(|index| index as isize) } else { key.hash() }
            };
            let mut hashes =
                given.cast::<PySet>()?.try_iter()?.map(|key| hash(key?)).collect::<PyResult<Box<[_]>>>()?;
            hashes.sort_unstable();
            Ok(Some(hashes))
        };
        Ok(Self { include: sorted_hashes(include)?, exclude: sorted_hashes(exclude)? })
    }
}

fn holds(hashes: Option<&[isize]>, key: &Object<'_>) -> PyResult<Option<bool>> {
    hashes.map(|hashes| Ok(hashes.binary_search(&key.hash()?).is_ok())).transpose()
}

/// The `include` and `exclude` for the inside of an item.
#[derive(Default)]
pub struct Next<'py> {
    include: Option<Object<'py>>,
    exclude: Option<Object<'py>>,
}

impl<'py> Next<'py> {
    #[inline(always)]
    pub fn scope<'a>(&'a self, outer: &Scope<'a, 'py>) -> Scope<'a, 'py> {
        Scope { include: self.include.as_ref(), exclude: self.exclude.as_ref(), ..*outer }
    }

    /// The scope's own, with indexes counted from the start of a sequence of this length.
    pub fn for_indexes(scope: &Scope<'_, 'py>, length: Option<usize>) -> PyResult<Self> {
        let wrap = |given: Option<&Object<'py>>| given.map(|given| wrap_indexes(given, length)).transpose();
        Ok(Self { include: wrap(scope.include)?, exclude: wrap(scope.exclude)? })
    }
}

fn wrap_indexes<'py>(given: &Object<'py>, length: Option<usize>) -> PyResult<Object<'py>> {
    let py = given.py();
    let wrap = |key: Object<'py>| match length {
        _ if key.is_instance_of::<PyString>() => Ok(key),
        Some(length) => Ok(ignore_ordinary(py, key.rem(length))?.unwrap_or(key)),
        None if ignore_ordinary(py, key.lt(0))? == Some(true) => {
            Err(PyValueError::new_err("Negative indices cannot be used to exclude items on unsized iterables"))
        }
        None => Ok(key),
    };
    if let Some(dict) = instance::<PyDict>(given) {
        let wrapped = PyDict::new(py);
        for entry in DictItems::new(dict) {
            let (key, value) = entry?;
            wrapped.set_item(wrap(key)?, value)?;
        }
        Ok(wrapped.into_any())
    } else if given.is_instance_of::<PySet>() {
        let wrapped = PySet::empty(py)?;
        given.try_iter()?.try_for_each(|key| wrapped.add(wrap(key?)?))?;
        Ok(wrapped.into_any())
    } else {
        Ok(given.clone())
    }
}

/// What one of `include` and `exclude` says about a key.
enum Mention<'py> {
    Absent,
    Whole,
    Part(Object<'py>),
}

/// One of `include` and `exclude`, with what it says about `__all__` looked up once for all the items.
enum Given<'a, 'py> {
    Nothing,
    Everything,
    Set(&'a Bound<'py, PySet>),
    Dict(&'a Bound<'py, PyDict>, Option<Object<'py>>),
    Other(&'a Object<'py>),
}

impl<'a, 'py> Given<'a, 'py> {
    #[inline]
    fn new(given: Option<&'a Object<'py>>) -> PyResult<Self> {
        let Some(given) = given.filter(|given| !given.is_none()) else { return Ok(Self::Nothing) };
        let all = intern!(given.py(), "__all__");
        Ok(if let Some(dict) = instance::<PyDict>(given) {
            Self::Dict(dict, dict.get_item(all)?)
        } else if let Some(set) = instance::<PySet>(given) {
            if set.contains(all)? { Self::Everything } else { Self::Set(set) }
        } else {
            Self::Other(given)
        })
    }

    /// `None` if there is no such argument.
    #[inline(always)]
    fn mention(&self, key: &Object<'py>, argument: &str) -> PyResult<Option<Mention<'py>>> {
        let is_named = match self {
            Self::Nothing => return Ok(None),
            Self::Everything => true,
            Self::Set(set) => set.contains(key)?,
            Self::Dict(dict, common) => return mention_in_dict(dict.get_item(key)?, common.as_ref()).map(Some),
            Self::Other(container) => is_in_container(container, key, argument)?,
        };
        Ok(Some(if is_named { Mention::Whole } else { Mention::Absent }))
    }
}

fn mention_in_dict<'py>(own: Option<Object<'py>>, common: Option<&Object<'py>>) -> PyResult<Mention<'py>> {
    let part = match (own, common) {
        (Some(own), Some(common)) if !is_whole(&own) && !is_whole(common) => {
            Some(merge(as_dict(&own)?, common, 0)?.into_any())
        }
        (own, common) => own.or_else(|| common.cloned()),
    };
    Ok(part.map_or(Mention::Absent, |part| if is_whole(&part) { Mention::Whole } else { Mention::Part(part) }))
}

fn is_in_container<'py>(container: &Object<'py>, key: &Object<'py>, argument: &str) -> PyResult<bool> {
    let py = container.py();
    let contains = |key: &Object<'py>| container.call_method1(intern!(py, "__contains__"), (key,));
    let Some(answer) = ignore_ordinary(py, contains(key))? else {
        return Err(PyTypeError::new_err(format!("`{argument}` argument must be a set or dict.")));
    };
    Ok(answer.is_truthy()? || contains(intern!(py, "__all__"))?.is_truthy()?)
}

/// Chooses among the items of one container.
pub struct Selector<'a, 'py> {
    own: Option<&'a Filter>,
    include: Given<'a, 'py>,
    exclude: Given<'a, 'py>,
}

impl<'a, 'py> Selector<'a, 'py> {
    #[inline(always)]
    pub fn new(own: Option<&'a Filter>, scope: &Scope<'a, 'py>) -> PyResult<Self> {
        Ok(Self { own, include: Given::new(scope.include)?, exclude: Given::new(scope.exclude)? })
    }

    /// `None` if the item is left out.
    #[inline(always)]
    pub fn select(&self, key: &Object<'py>) -> PyResult<Option<Next<'py>>> {
        match (self.own, &self.include, &self.exclude) {
            (None, Given::Nothing, Given::Nothing) => Ok(Some(Next::default())),
            (None, Given::Nothing, Given::Set(set)) => Ok((!set.contains(key)?).then(Next::default)),
            _ => self.decide(key),
        }
    }

    #[inline(never)]
    fn decide(&self, key: &Object<'py>) -> PyResult<Option<Next<'py>>> {
        let mut next = Next::default();
        match self.exclude.mention(key, "exclude")? {
            Some(Mention::Whole) => return Ok(None),
            Some(Mention::Part(part)) => next.exclude = Some(part),
            _ => {}
        }
        let included = || holds(self.own.and_then(|own| own.include.as_deref()), key);
        match self.include.mention(key, "include")? {
            Some(Mention::Whole) => return Ok(Some(next)),
            Some(Mention::Part(part)) => return Ok(Some(Next { include: Some(part), ..next })),
            Some(Mention::Absent) if included()? != Some(true) => return Ok(None),
            _ => {}
        }
        let is_kept = next.exclude.is_some()
            || included()? != Some(false) && holds(self.own.and_then(|own| own.exclude.as_deref()), key)? != Some(true);
        Ok(is_kept.then_some(next))
    }
}

/// [`Selector::select`] for a single item.
pub fn by_key<'py>(own: Option<&Filter>, key: &Object<'py>, scope: &Scope<'_, 'py>) -> PyResult<Option<Next<'py>>> {
    Selector::new(own, scope)?.select(key)
}

fn is_whole(part: &Object<'_>) -> bool {
    part.is_instance_of::<PyEllipsis>() || instance::<PyBool>(part).is_some_and(|flag| flag.is_true())
}

/// A new dict that means the same as `part`.
fn as_dict<'py>(part: &Object<'py>) -> PyResult<Bound<'py, PyDict>> {
    if let Some(dict) = instance::<PyDict>(part) {
        return dict.copy();
    }
    if !part.is_instance_of::<PySet>() {
        return Err(PyTypeError::new_err(NESTED_TYPE));
    }
    let dict = PyDict::new(part.py());
    part.try_iter()?.try_for_each(|key| dict.set_item(key?, part.py().Ellipsis()))?;
    Ok(dict)
}

/// Adds what `__all__` says to what an item's own entry says.
fn merge<'py>(own: Bound<'py, PyDict>, common: &Object<'py>, depth: usize) -> PyResult<Bound<'py, PyDict>> {
    if depth > super::state::MAX_DEPTH || StackLimit::current().is_reached() {
        return Err(PyValueError::new_err("`include` or `exclude` is nested too deeply"));
    }
    if !common.is_instance_of::<PyDict>() && !common.is_instance_of::<PySet>() {
        return Err(PyTypeError::new_err(format!("'__all__' key of {NESTED_TYPE}")));
    }
    let is_set = common.is_instance_of::<PySet>();
    for entry in DictItems::new(&as_dict(common)?) {
        let (key, part) = entry?;
        match own.get_item(&key)? {
            None => own.set_item(key, part)?,
            Some(known) if is_set || is_whole(&known) => {}
            Some(known) => {
                let known = as_dict(&known)?;
                if !is_whole(&part) {
                    own.set_item(key, merge(known, &part, depth + 1)?)?;
                }
            }
        }
    }
    Ok(own)
}
