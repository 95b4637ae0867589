//! Finding the member of a tagged union that a value's tag names.

use pyo3::PyVisit;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyString};

use crate::cpython::containers::{exact, instance};
use crate::cpython::objects::small_int;
use crate::errors::ignore_ordinary;
use crate::quirks::Quirk;
use crate::schema::Object;
use crate::serialize::error::Unexpected;
use crate::serialize::node::Visited;
use crate::serialize::state::{SerCheck, State};

const NO_TAG: &str = "Defaulting to left to right union serialization - failed to get discriminator value for tagged union serialization";

pub struct Tags {
    pub discriminator: Discriminator,
    /// From each tag to the position of its member.
    pub table: Py<PyDict>,
    /// The first path, if that is just a name.
    pub attribute: Option<Py<PyString>>,
}

pub enum Discriminator {
    Function(Py<PyAny>),
    /// Each path is a list of names and indexes.
    Paths(Box<[Box<[Py<PyAny>]>]>),
}

impl Tags {
    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        visit.call(&self.table)?;
        visit.call(&self.attribute)?;
        match &self.discriminator {
            Discriminator::Function(function) => visit.call(function),
            Discriminator::Paths(paths) => paths.iter().flatten().try_for_each(|step| visit.call(step)),
        }
    }

    /// The position of the member that the value's tag names.
    #[inline(never)]
    pub fn find<'py>(&self, value: &Object<'py>, state: &mut State<'py>) -> PyResult<Option<usize>> {
        let tag = self.discriminator.tag(value)?;
        if let Some(tag) = &tag
            && let Some(index) = self.look_up(tag)?
        {
            return Ok(exact::<PyInt>(&index).and_then(small_int).map(|position| position as usize));
        }
        if state.check == SerCheck::Off && !(tag.is_some() && Quirk::TaggedDumpTriesAllMembers.applies()) {
            state.warn(Unexpected::new(Some(NO_TAG.into()), None, None, Some(value.clone().unbind())));
        }
        Ok(None)
    }

    fn look_up<'py>(&self, tag: &Object<'py>) -> PyResult<Option<Object<'py>>> {
        self.table.bind(tag.py()).get_item(tag).or_else(|error| {
            if Quirk::TaggedDumpTriesAllMembers.applies() {
                return ignore_ordinary(tag.py(), Err(error));
            }
            // From CPython 3.14 a dict rewords the error of an unhashable key. pydantic-core shows the original.
            Err(tag.hash().err().unwrap_or(error))
        })
    }
}

impl Discriminator {
    fn tag<'py>(&self, value: &Object<'py>) -> PyResult<Option<Object<'py>>> {
        let py = value.py();
        let paths = match self {
            Self::Function(function) => return ignore_ordinary(py, function.bind(py).call1((value,))),
            Self::Paths(paths) => paths,
        };
        let by_attribute = !value.is_instance_of::<PyDict>();
        'paths: for path in paths {
            let mut reached = value.clone();
            for step in path {
                match ignore_ordinary(py, follow_step(&reached, step.bind(py), by_attribute))?.flatten() {
                    Some(next) => reached = next,
                    None => continue 'paths,
                }
            }
            return Ok(Some(reached));
        }
        Ok(None)
    }
}

#[inline]
fn follow_step<'py>(holder: &Object<'py>, step: &Object<'py>, by_attribute: bool) -> PyResult<Option<Object<'py>>> {
    match (instance::<PyDict>(holder), instance::<PyString>(step)) {
        (Some(dict), _) => dict.get_item(step),
        (None, Some(name)) if by_attribute => holder.getattr_opt(name),
        _ if holder.is_instance_of::<PyString>() => Ok(None),
        _ => holder.get_item(step).map(Some),
    }
}
