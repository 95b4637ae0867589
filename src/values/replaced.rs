//! The check that a function of pydantic's is the one whose work the engine does in its place.
//!
//! A program may patch such a function or one that it calls, and a release may change it. It must then be called.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFunction, PyString, PyType};
use pyo3::{PyTraverseError, PyVisit};

use crate::cpython::classes::lookup;
use crate::cpython::containers::exact;
use crate::cpython::dicts;
use crate::cpython::objects::has_code;
use crate::lazy;
use crate::once::intern;

type Object<'py> = Bound<'py, PyAny>;

/// One of pydantic's functions, as the engine knows it.
pub struct KnownFunction {
    pub module: &'static str,
    pub name: &'static str,
    /// Its code's `co_names` joined by spaces, for each release in which they differ. These global and attribute
    /// names stand for what the code does.
    pub names_used: &'static [&'static str],
}

impl KnownFunction {
    /// The code of `function`, if it is this function.
    pub fn code_of<'py>(&self, function: &Object<'py>) -> Option<Object<'py>> {
        let function = exact::<PyFunction>(function).filter(|_| crate::fast_paths::are_enabled())?;
        let code = function.getattr(intern!(function.py(), "__code__")).ok()?;
        if code.getattr(intern!(function.py(), "co_name")).ok()?.ne(self.name).ok()? {
            return None;
        }
        let module = function.getattr("__globals__").ok()?.get_item("__name__").ok()?;
        let names_used = code.getattr("co_names").ok()?.extract::<Vec<String>>().ok()?.join(" ");
        (module.eq(self.module).ok()? && self.names_used.contains(&&*names_used)).then_some(code)
    }
}

/// An object that was found under `name` in `owner`, a class or a module's dict.
struct Binding<Owner> {
    owner: Py<Owner>,
    name: Py<PyString>,
    value: Py<PyAny>,
}

/// The functions that one fast path stands in for, and where they were found. Each `add` method gives `None` if the
/// function is not the known one. Before each use, the fast path asks [`Self::are_unchanged`].
#[derive(Default)]
pub struct ReplacedFunctions {
    /// Each function with its code.
    functions: Vec<(Py<PyAny>, Py<PyAny>)>,
    globals: Vec<Binding<PyDict>>,
    attributes: Vec<Binding<PyType>>,
}

impl ReplacedFunctions {
    pub fn add(&mut self, function: &Object<'_>, known: &KnownFunction) -> Option<()> {
        self.functions.push((function.clone().unbind(), known.code_of(function)?.unbind()));
        Some(())
    }

    /// Adds the function that the module `owner` has under the known name, which it may have imported.
    pub fn add_global(&mut self, py: Python<'_>, owner: &str, known: &KnownFunction) -> Option<()> {
        let function = self.watch_global(py, owner, known.name)?;
        self.add(&function, known)
    }

    /// Adds a method of `class`, or the getter of a property.
    pub fn add_method(&mut self, class: &Bound<'_, PyType>, known: &KnownFunction) -> Option<()> {
        let name = PyString::intern(class.py(), known.name);
        let value = lookup(class, &name)?;
        let is_property = value.get_type().is(lazy::import(class.py(), "builtins", "property").ok()?);
        self.add(&if is_property { value.getattr("fget").ok()? } else { value.clone() }, known)?;
        self.attributes.push(Binding { owner: class.clone().unbind(), name: name.unbind(), value: value.unbind() });
        Some(())
    }

    /// A global of a loaded module, which from now on must stay the same object.
    pub fn watch_global<'py>(&mut self, py: Python<'py>, owner: &str, name: &str) -> Option<Object<'py>> {
        let module = lazy::loaded_module(&PyString::new(py, owner))?;
        let globals = module.cast::<PyModule>().ok()?.dict();
        let name = PyString::intern(py, name);
        let value = globals.get_item(&name).ok()??;
        self.globals.push(Binding { owner: globals.unbind(), name: name.unbind(), value: value.clone().unbind() });
        Some(value)
    }

    #[inline]
    pub fn are_unchanged(&self, py: Python<'_>) -> bool {
        let has_global = |Binding { owner, name, value }: &Binding<PyDict>| matches!(dicts::get(owner.bind(py), name.bind(py)), Ok(Some(found)) if found.is(value));
        let has_attribute = |Binding { owner, name, value }: &Binding<PyType>| {
            lookup(owner.bind(py), name.bind(py)).is_some_and(|found| found.is(value))
        };
        self.functions.iter().all(|(function, code)| has_code(function.bind(py), code))
            && self.globals.iter().all(has_global)
            && self.attributes.iter().all(has_attribute)
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.functions.iter().try_for_each(|(function, _)| visit.call(function))?;
        self.globals.iter().try_for_each(|binding| visit.call(&binding.owner).and(visit.call(&binding.value)))?;
        self.attributes.iter().try_for_each(|binding| visit.call(&binding.owner).and(visit.call(&binding.value)))
    }
}
