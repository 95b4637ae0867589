//! `is-instance` and `is-subclass`.

use pyo3::types::PyList;

use crate::lazy;
use crate::validate::names::class_label;
use crate::validate::prelude::*;

struct ClassCheck {
    class: Py<PyAny>,
    label: String,
    of_subclass: bool,
    /// Set for `typing.Sequence`, whose own test goes through three functions written in Python.
    takes_lists: bool,
}

pub fn instance_of(class: &Bound<'_, PyAny>, label: Option<&String>) -> PyResult<Validator> {
    let typing = lazy::loaded_module(intern!(class.py(), "typing"));
    let sequence = typing.and_then(|typing| typing.getattr(intern!(class.py(), "Sequence")).ok());
    Ok(Validator::new(ClassCheck {
        class: class.clone().unbind(),
        label: class_label(class, label)?,
        of_subclass: false,
        takes_lists: sequence.is_some_and(|sequence| sequence.is(class)),
    }))
}

pub fn subclass_of(class: &Bound<'_, PyAny>, label: Option<&String>) -> PyResult<Validator> {
    Ok(Validator::new(ClassCheck {
        class: class.clone().unbind(),
        label: class_label(class, label)?,
        of_subclass: true,
        takes_lists: false,
    }))
}

impl TypeValidator for ClassCheck {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let (method, error_type) = if self.of_subclass {
            ("issubclass", ErrorType::IsSubclassOf)
        } else {
            ("isinstance", ErrorType::IsInstanceOf)
        };
        let object =
            input.python().ok_or_else(|| state.invalid_with(ErrorType::NeedsPythonObject, (method,), input))?;
        let class = self.class.bind(state.py);
        let passes = match instance::<PyType>(object) {
            _ if self.takes_lists && (exact::<PyList>(object).is_some() || exact::<PyTuple>(object).is_some()) => true,
            _ if !self.of_subclass => object.is_instance(class)?,
            Some(given) => given.is_subclass(class)?,
            None => false,
        };
        if passes { Ok(object.clone()) } else { Err(state.invalid_with(error_type, (&self.label,), input)) }
    }

    fn name(&self, _: &mut Namer<'_>) -> String {
        format!("is-{}[{}]", if self.of_subclass { "subclass" } else { "instance" }, self.label)
    }

    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        visit.call(&self.class)
    }
}
