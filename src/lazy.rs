//! The one table of Python objects that are imported on first use.

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyType;

macro_rules! imports {
    ($($function:ident: $kind:ty = $module:literal . $name:literal;)*) => {$(
        #[inline]
        pub fn $function(py: Python<'_>) -> PyResult<&Bound<'_, $kind>> {
            static OBJECT: PyOnceLock<Py<$kind>> = PyOnceLock::new();
            OBJECT.import(py, $module, $name)
        }
    )*};
}

imports! {
    frozendict: PyType = "builtins"."frozendict";
    counter: PyType = "collections"."Counter";
    deque: PyType = "collections"."deque";
    ordered_dict: PyType = "collections"."OrderedDict";
    deepcopy: PyAny = "copy"."deepcopy";
    decimal: PyType = "decimal"."Decimal";
    enum_base: PyType = "enum"."Enum";
    fraction: PyType = "fractions"."Fraction";
    uuid: PyType = "uuid"."UUID";
    missing: PyAny = "tamis._sentinels"."MISSING";
}
