//! Giving a model's private attributes their defaults, as pydantic's own `model_post_init` would.
//!
//! pydantic installs the function `init_private_attributes` under that name, and it takes longer than validating a
//! small model. Its result is worked out here if every default is a plain value or an empty container.

use pyo3::types::{PyBool, PyBytes, PyFloat, PyInt, PyList, PySet};

use crate::cpython::classes::class_attribute;
use crate::cpython::containers::{DictItems, Items, SetBuilder, has_type, new_dict, new_list};
use crate::cpython::instance::Instance;
use crate::validate::prelude::*;
use crate::values::replaced::{KnownFunction, ReplacedFunctions};
use crate::values::undefined;

const CONSTRUCTION: &str = "pydantic._internal._model_construction";
const FIELDS: &str = "pydantic._internal._fields";
const UTILS: &str = "pydantic._internal._utils";

const INIT_PRIVATE_ATTRIBUTES: KnownFunction = KnownFunction {
    module: CONSTRUCTION,
    name: "init_private_attributes",
    names_used: &[
        "getattr __private_attributes__ items default_factory_takes_validated_data get_default __dict__ \
         PydanticUndefined object_setattr",
        "getattr __private_attributes__ items get_default PydanticUndefined object_setattr",
    ],
};
const GET_DEFAULT: KnownFunction = KnownFunction {
    module: "pydantic.fields",
    name: "get_default",
    names_used: &[
        "_fields resolve_default_value default default_factory default_factory_takes_validated_data",
        "_fields resolve_default_value default default_factory",
        "default_factory _utils smart_deepcopy default",
    ],
};
const TAKES_VALIDATED_DATA: KnownFunction = KnownFunction {
    module: "pydantic.fields",
    name: "default_factory_takes_validated_data",
    names_used: &[
        "_default_factory_takes_validated_data _Unset default_factory _fields takes_validated_data_argument",
        "default_factory _fields takes_validated_data_argument",
    ],
};
const RESOLVE_DEFAULT_VALUE: KnownFunction = KnownFunction {
    module: FIELDS,
    name: "resolve_default_value",
    names_used: &[
        "smart_deepcopy cast ValueError PydanticUndefined",
        "_utils smart_deepcopy takes_validated_data_argument cast ValueError PydanticUndefined",
    ],
};
const SMART_DEEPCOPY: KnownFunction = KnownFunction {
    module: UTILS,
    name: "smart_deepcopy",
    names_used: &[
        "MISSING PydanticUndefined __class__ IMMUTABLE_NON_COLLECTIONS_TYPES BUILTIN_COLLECTIONS tuple copy TypeError \
         ValueError RuntimeError deepcopy",
        "MISSING __class__ IMMUTABLE_NON_COLLECTIONS_TYPES BUILTIN_COLLECTIONS tuple copy TypeError ValueError \
         RuntimeError deepcopy",
    ],
};

pub struct PrivateAttributes {
    /// pydantic's `init_private_attributes`.
    function: Py<PyAny>,
    /// pydantic's `ModelPrivateAttr`.
    attribute_class: Py<PyType>,
    /// The function, and those that it calls.
    replaced: ReplacedFunctions,
}

/// A global of a module that is loaded already.
fn loaded<'py>(py: Python<'py>, module: &str, name: &str) -> Option<Bound<'py, PyAny>> {
    lazy::loaded_module(&PyString::new(py, module))?.getattr(name).ok()
}

/// A new, empty container of exactly the type `class`.
fn empty_container<'py>(class: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
    let py = class.py();
    Ok(if class.is(py.get_type::<PyList>()) {
        Some(new_list(py, &mut Items::new())?)
    } else if class.is(py.get_type::<PyDict>()) {
        Some(new_dict(py)?.into_any())
    } else if class.is(py.get_type::<PySet>()) {
        Some(SetBuilder::new(py, false)?.finish())
    } else {
        None
    })
}

fn is_immutable(value: &Bound<'_, PyAny>) -> bool {
    value.is_none()
        || value.is(undefined(value.py()))
        || exact::<PyString>(value).is_some()
        || exact::<PyInt>(value).is_some()
        || exact::<PyBool>(value).is_some()
        || exact::<PyFloat>(value).is_some()
        || exact::<PyBytes>(value).is_some()
}

impl PrivateAttributes {
    /// `None` unless the class's method `post_init` is pydantic's function.
    pub fn recognize<'py>(class: &Bound<'py, PyType>, post_init: &Bound<'py, PyString>) -> Option<Self> {
        let py = class.py();
        let function = class_attribute(class, post_init)?;
        let mut replaced = ReplacedFunctions::default();
        replaced.add(&function, &INIT_PRIVATE_ATTRIBUTES)?;
        let plain_setattr = py.get_type::<PyAny>().getattr("__setattr__").ok()?;
        replaced.watch_global(py, CONSTRUCTION, "object_setattr").filter(|setattr| setattr.is(&plain_setattr))?;
        let attribute_class = loaded(py, "pydantic.fields", "ModelPrivateAttr")?.cast_into().ok()?;
        replaced.add_method(&attribute_class, &GET_DEFAULT)?;
        // These two came with pydantic 2.13. From 2.14, their module has its own name for `smart_deepcopy`.
        if loaded(py, FIELDS, RESOLVE_DEFAULT_VALUE.name).is_some() {
            replaced.add_global(py, FIELDS, &RESOLVE_DEFAULT_VALUE)?;
            replaced.add_method(&attribute_class, &TAKES_VALIDATED_DATA)?;
        }
        let copier_owner = if loaded(py, FIELDS, SMART_DEEPCOPY.name).is_some() { FIELDS } else { UTILS };
        replaced.add_global(py, copier_owner, &SMART_DEEPCOPY)?;
        Some(Self { function: function.unbind(), attribute_class: attribute_class.unbind(), replaced })
    }

    /// Sets `__pydantic_private__` of a new instance. `false`, with nothing done, if pydantic's function must run.
    pub fn initialize<'py>(
        &self,
        object: &Bound<'py, PyAny>,
        view: Instance<'_, 'py>,
        post_init: &Bound<'py, PyString>,
    ) -> PyResult<bool> {
        let (py, class) = (object.py(), object.get_type());
        let declared = class_attribute(&class, intern!(py, "__private_attributes__"));
        let Some(declared) = declared.as_ref().and_then(exact::<PyDict>) else { return Ok(false) };
        if !class_attribute(&class, post_init).is_some_and(|method| method.is(&self.function))
            || !self.replaced.are_unchanged(py)
        {
            return Ok(false);
        }
        let values = new_dict(py)?;
        for entry in DictItems::new(declared) {
            let (name, attribute) = entry?;
            match self.default_of(&attribute)? {
                None => return Ok(false),
                Some(default) if default.is(undefined(py)) => {}
                Some(default) => values.set_item(name, default)?,
            }
        }
        Ok(view.set_private(values))
    }

    fn default_of<'py>(&self, attribute: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let py = attribute.py();
        if !has_type(attribute, &self.attribute_class) {
            return Ok(None);
        }
        let factory = attribute.getattr(intern!(py, "default_factory"))?;
        if !factory.is_none() {
            return empty_container(&factory);
        }
        let default = attribute.getattr(intern!(py, "default"))?;
        if is_immutable(&default) {
            return Ok(Some(default));
        }
        let copy = empty_container(&default.get_type())?;
        Ok(if copy.is_some() && default.is_empty()? { copy } else { None })
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.replaced.traverse(visit)?;
        visit.call(&self.function)?;
        visit.call(&self.attribute_class)
    }
}
