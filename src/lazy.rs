//! The one table of Python objects that are looked up on first use.
//!
//! A test may have patched the name just then, with `mock.patch('pathlib.Path')` for example. What it put there is
//! never remembered.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyCFunction, PyDict, PyFunction, PyString, PyType};

use crate::once::{OnceCell, intern};

/// Classes of the standard library. `lazy::uuid` imports the module if need be, and `lazy::loaded::uuid` does not.
macro_rules! classes {
    ($($function:ident = $module:literal . $name:literal;)*) => {
        $(
            #[allow(dead_code)]
            #[inline]
            pub fn $function(py: Python<'_>) -> PyResult<&Bound<'_, PyType>> {
                loaded::$function(py).map_or_else(|| import_class(py, $module, $name, loaded::$function), Ok)
            }
        )*

        /// Each class, or `None` if its module is not loaded. No value can be an instance then, so a test of a value's
        /// type needs no import. An import takes time, fails at exit, and holds a lock that a fork can inherit.
        pub mod loaded {
            use super::*;
            $(
                #[inline]
                pub fn $function(py: Python<'_>) -> Option<&Bound<'_, PyType>> {
                    static CLASS: OnceCell<Py<PyType>> = OnceCell::new();
                    let find = || find_class(intern!(py, $module), $name).map(Bound::unbind).ok_or(());
                    CLASS.get_or_try_init(find).ok().map(|class| class.bind(py))
                }
            )*
        }
    };
}

classes! {
    frozendict = "builtins"."frozendict";
    counter = "collections"."Counter";
    deque = "collections"."deque";
    ordered_dict = "collections"."OrderedDict";
    mapping = "collections.abc"."Mapping";
    decimal = "decimal"."Decimal";
    enum_base = "enum"."Enum";
    fraction = "fractions"."Fraction";
    ipv4_address = "ipaddress"."IPv4Address";
    ipv4_network = "ipaddress"."IPv4Network";
    ipv6_address = "ipaddress"."IPv6Address";
    ipv6_network = "ipaddress"."IPv6Network";
    path = "pathlib"."Path";
    pattern = "re"."Pattern";
    safe_uuid = "uuid"."SafeUUID";
    uuid = "uuid"."UUID";
    zone_info = "zoneinfo"."ZoneInfo";
}

/// Functions of the standard library. A patch of one is used for as long as the original has not been seen.
macro_rules! functions {
    ($($function:ident = $module:literal . $name:literal;)*) => {$(
        #[inline]
        pub fn $function(py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
            static FUNCTION: OnceCell<Py<PyAny>> = OnceCell::new();
            let known = FUNCTION.get().map(|function| function.bind(py).clone());
            known.map_or_else(|| import_function(py, $module, $name, &FUNCTION), Ok)
        }
    )*};
}

functions! {
    abc_cache_token = "abc"."get_cache_token";
    format = "builtins"."format";
    deepcopy = "copy"."deepcopy";
    index = "operator"."index";
}

/// Objects that programs have no reason to patch.
macro_rules! imports {
    ($($function:ident: $kind:ty = $module:literal . $name:literal;)*) => {$(
        #[inline]
        pub fn $function(py: Python<'_>) -> PyResult<&Bound<'_, $kind>> {
            static OBJECT: OnceCell<Py<$kind>> = OnceCell::new();
            let find = || PyResult::Ok(import(py, $module, $name)?.cast_into::<$kind>()?.unbind());
            Ok(OBJECT.get_or_try_init(find)?.bind(py))
        }
    )*};
}

imports! {
    enum_meta: PyType = "enum"."EnumMeta";
    dataclass_field_marker: PyAny = "dataclasses"."_FIELD";
    generator: PyType = "types"."GeneratorType";
    method: PyType = "types"."MethodType";
    as_generator: PyAny = "tamis._generators"."as_generator";
    coerce_constants: PyAny = "tamis._rule_constants"."coerce_constants";
    is_same_zone: PyAny = "tamis._zones"."is_same_zone";
    missing: PyAny = "tamis._sentinels"."MISSING";
}

/// `isinstance`, with a class from [`loaded`].
#[inline]
pub fn is_instance(object: &Bound<'_, PyAny>, class: Option<&Bound<'_, PyType>>) -> PyResult<bool> {
    class.map_or(Ok(false), |class| Ok(object.get_type_ptr() == class.as_type_ptr() || object.is_instance(class)?))
}

/// `sys.modules.get(name)`
pub fn loaded_module<'py>(name: &Bound<'py, PyString>) -> Option<Bound<'py, PyAny>> {
    static MODULES: OnceCell<Py<PyDict>> = OnceCell::new();
    let py = name.py();
    let find = || PyResult::Ok(py.import("sys")?.getattr("modules")?.cast_into::<PyDict>()?.unbind());
    MODULES.get_or_try_init(find).ok()?.bind(py).get_item(name).ok()?
}

/// `from module import name`, which does not enter the import system if it need not.
#[cold]
pub fn import<'py>(py: Python<'py>, module: &str, name: &str) -> PyResult<Bound<'py, PyAny>> {
    let found = loaded_module(&PyString::new(py, module)).and_then(|module| module.getattr(name).ok());
    found.map_or_else(|| py.import(module)?.getattr(name), Ok)
}

#[cold]
fn import_class<'py>(
    py: Python<'py>,
    module: &str,
    name: &str,
    loaded: fn(Python<'py>) -> Option<&'py Bound<'py, PyType>>,
) -> PyResult<&'py Bound<'py, PyType>> {
    import(py, module, name)?;
    loaded(py).ok_or_else(|| PyTypeError::new_err(format!("{module}.{name} is not a class")))
}

/// The class that a loaded module defined under `name`, even if something else has that name now.
#[inline(never)]
fn find_class<'py>(module: &Bound<'py, PyString>, name: &str) -> Option<Bound<'py, PyType>> {
    let current = loaded_module(module)?.getattr(name).ok()?.cast_into::<PyType>().ok();
    let package = module.to_str().ok()?.split('.').next();
    let is_original = |class: &Bound<'py, PyType>| {
        class.name().is_ok_and(|found| found == name)
            && class.getattr("__module__").is_ok_and(|owner| owner.to_string().split('.').next() == package)
    };
    current.clone().filter(is_original).or_else(|| search_all_classes(module.py(), is_original)).or(current)
}

fn search_all_classes<'py>(py: Python<'py>, test: impl Fn(&Bound<'py, PyType>) -> bool) -> Option<Bound<'py, PyType>> {
    let list_subclasses = py.get_type::<PyType>().getattr("__subclasses__").ok()?;
    let mut seen = ahash::AHashSet::new();
    let mut unvisited = vec![py.get_type::<PyAny>()];
    while let Some(class) = unvisited.pop() {
        if test(&class) {
            return Some(class);
        }
        let subclasses: Vec<Bound<'py, PyType>> = list_subclasses.call1((class,)).ok()?.extract().ok()?;
        unvisited.extend(subclasses.into_iter().filter(|subclass| seen.insert(subclass.as_ptr())));
    }
    None
}

#[cold]
fn import_function<'py>(
    py: Python<'py>,
    module: &str,
    name: &str,
    remembered: &OnceCell<Py<PyAny>>,
) -> PyResult<Bound<'py, PyAny>> {
    let function = import(py, module, name)?;
    let is_original = if function.is_instance_of::<PyFunction>() {
        function.getattr("__globals__")?.call_method1("get", ("__name__",))?.eq(module)?
    } else {
        function.is_instance_of::<PyCFunction>() && function.getattr("__name__")?.eq(name)?
    };
    if is_original {
        remembered.get_or_init(|| function.clone().unbind());
    }
    Ok(function)
}
