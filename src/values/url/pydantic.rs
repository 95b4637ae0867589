//! pydantic's own URL classes, such as `HttpUrl`. Each instance holds one of our URLs as `_url`.
//!
//! Their schemas name small Python functions, which take longer than parsing the URL. These are recognized here, so
//! that the engine can do what they would do with the usual values. Any other value is still given to the function.

use pyo3::prelude::*;
use pyo3::types::{PyString, PyType};
use pyo3::{PyTraverseError, PyVisit};

use super::Url;
use crate::cpython::containers::{exact, has_type};
use crate::cpython::objects::{has_plain_lifecycle, new_instance};
use crate::cpython::strings::new_str;
use crate::once::intern;
use crate::values::replaced::{KnownFunction, ReplacedFunctions};

type Object<'py> = Bound<'py, PyAny>;

const WRAP_VAL: KnownFunction = KnownFunction {
    module: "pydantic.networks",
    name: "wrap_val",
    names_used: &["isinstance _BaseUrl str __new__ _url"],
};
const SERIALIZE_URL: KnownFunction = KnownFunction {
    module: "pydantic.networks",
    name: "serialize_url",
    names_used: &["isinstance PydanticSerializationUnexpectedValue type mode str"],
};
const URL_STR: KnownFunction =
    KnownFunction { module: "pydantic.networks", name: "__str__", names_used: &["str _url"] };

/// `class`, if `isinstance` with it runs no user code.
fn ordinary_class<'py>(class: Object<'py>) -> Option<Bound<'py, PyType>> {
    exact::<PyType>(&class).cloned()
}

/// A class whose validator function wraps a `url` schema.
pub struct UrlClass(Py<PyType>);

impl UrlClass {
    /// The class that `function` makes instances of, if it is pydantic's function and making them runs no user code.
    pub fn of_validator(function: &Object<'_>) -> PyResult<Option<Self>> {
        let py = function.py();
        if WRAP_VAL.code_of(function).is_none() {
            return Ok(None);
        }
        let source = function.getattr("__closure__")?.get_item(0)?.getattr("cell_contents")?;
        let Some(class) = ordinary_class(source) else { return Ok(None) };
        let is_plain = class.is_subclass(&function.getattr("__globals__")?.get_item("_BaseUrl")?)?
            && has_plain_lifecycle(&class)
            && class.getattr("__setattr__")?.is(py.get_type::<PyAny>().getattr("__setattr__")?)
            && !class.hasattr("_url")?;
        Ok(is_plain.then(|| Self(class.unbind())))
    }

    pub fn class<'py>(&self, py: Python<'py>) -> &Bound<'py, PyType> {
        self.0.bind(py)
    }

    #[inline]
    pub fn wrap<'py>(&self, url: Object<'py>) -> PyResult<Object<'py>> {
        let py = url.py();
        let instance = new_instance(self.class(py))?;
        instance.setattr(intern!(py, "_url"), url)?;
        Ok(instance)
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.0)
    }
}

/// A class's `serialize_url` method, which returns an instance as it is, or its `str()` in JSON mode.
pub struct UrlSerializer {
    class: Py<PyType>,
    /// The method, and the class's `__str__`, which gives that of `_url`.
    replaced: ReplacedFunctions,
}

impl UrlSerializer {
    pub fn of(method: &Object<'_>) -> PyResult<Option<Self>> {
        let py = method.py();
        let mut replaced = ReplacedFunctions::default();
        if !has_type(method, crate::lazy::method(py)?.as_unbound())
            || replaced.add(&method.getattr(intern!(py, "__func__"))?, &SERIALIZE_URL).is_none()
        {
            return Ok(None);
        }
        let Some(class) = ordinary_class(method.getattr("__self__")?) else { return Ok(None) };
        // Programs do replace `__str__`, to drop a final slash.
        let is_plain = replaced.add_method(&class, &URL_STR).is_some()
            && class.getattr("__getattribute__")?.is(py.get_type::<PyAny>().getattr("__getattribute__")?)
            && !class.hasattr("__getattr__")?
            && !class.hasattr("_url")?;
        Ok(is_plain.then(|| Self { class: class.unbind(), replaced }))
    }

    /// What the method would return, or `None` if it must be called.
    #[inline]
    pub fn apply<'py>(&self, value: &Object<'py>, is_json_mode: bool) -> Option<Object<'py>> {
        let py = value.py();
        if !has_type(value, &self.class) || !self.replaced.are_unchanged(py) {
            return None;
        }
        if !is_json_mode {
            return Some(value.clone());
        }
        let url = value.getattr(intern!(py, "_url")).ok()?;
        new_str(py, &exact::<Url>(&url)?.get().text()).ok().map(Bound::<PyString>::into_any)
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.class)?;
        self.replaced.traverse(visit)
    }
}
