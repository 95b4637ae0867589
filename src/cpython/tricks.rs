//! Which layout tricks are on. One whose probe fails gives way to its portable twin, and only this tells.

use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyType};

use super::shared_keys::SharedKeys;
use super::{decimals, dicts, ints, sets, strings, uuids};
use crate::lazy;
use crate::once::intern;

/// Whether each trick is on, by its name. Those that are tried on first use are tried now.
#[pyfunction(name = "_tricks")]
pub fn tricks(py: Python<'_>) -> PyResult<Bound<'_, PyDict>> {
    lazy::decimal(py)?;
    let namespace = [("__slots__", ("__dict__", "slot"))].into_py_dict(py)?;
    let like_a_model = py.get_type::<PyType>().call1(("Probe", (), namespace))?.cast_into()?;
    let needs_no_probe = !super::portable();
    [
        ("instance values", SharedKeys::register(&like_a_model, std::slice::from_ref(intern!(py, "field"))).is_some()),
        ("dict tables", dicts::is_verified()),
        ("set tables", sets::is_verified()),
        ("ASCII strings", strings::is_verified()),
        ("int digits", ints::is_verified()),
        ("decimals", decimals::known_class(py).is_some()),
        ("UUID slots", uuids::has_known_slots(py)?),
        ("named tuples", needs_no_probe),
        ("fields-set copies", needs_no_probe),
        ("class look-ups", needs_no_probe),
    ]
    .into_py_dict(py)
}
