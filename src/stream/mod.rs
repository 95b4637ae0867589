//! Files of any size: their encodings, the framing of their records, and positions in them.

mod framing;
mod locate;
mod python;

use pyo3::prelude::*;

pub use framing::self_check::check_framing;

use crate::input::json::byte_order_mark::byte_order_mark_length;

pub fn export(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("DamagedSource", module.py().get_type::<python::source::DamagedSource>())?;
    module.add("NoInputYet", module.py().get_type::<python::source::NoInputYet>())?;
    module.add_class::<python::batches::RecordBatches>()?;
    module.add_class::<python::batches::RecordSpan>()?;
    module.add_class::<python::reader::RecordReader>()?;
    module.add_function(wrap_pyfunction!(python::reader::error_at_index, module)?)?;
    module.add_function(wrap_pyfunction!(byte_order_mark_length, module)?)?;
    module.add_function(wrap_pyfunction!(locate::locate_errors, module)?)
}
