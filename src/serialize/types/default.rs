//! `default`: the value that `exclude_defaults` leaves out.

use pyo3::PyVisit;
use pyo3::prelude::*;

use crate::schema::{DefaultSource, Object};
use crate::serialize::node::{Node, Visited};

/// What `exclude_defaults` compares a field with.
pub enum DefaultValue {
    Unknown,
    Fixed(Py<PyAny>),
    Factory(Py<PyAny>),
}

impl DefaultValue {
    pub fn new(source: &DefaultSource<'_>) -> Self {
        match source {
            DefaultSource::Value(value) => Self::Fixed(value.clone().unbind()),
            DefaultSource::Factory { factory, takes_data: false } => Self::Factory(factory.clone().unbind()),
            _ => Self::Unknown,
        }
    }

    pub fn equals(&self, value: &Object<'_>) -> PyResult<bool> {
        match self {
            Self::Unknown => Ok(false),
            Self::Fixed(default) => value.eq(default),
            Self::Factory(factory) => value.eq(factory.call0(value.py())?),
        }
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        match self {
            Self::Unknown => Ok(()),
            Self::Fixed(object) | Self::Factory(object) => visit.call(object),
        }
    }
}

pub struct WithDefault {
    pub value: DefaultValue,
    pub inner: Node,
}
