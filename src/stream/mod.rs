//! Files of any size: their encodings, the framing of their records, and positions in them.
//!
//! `batches`, `locate`, `reader` and `source` face Python. The rest knows nothing of it, and can be fuzzed.

mod array;
mod batches;
mod detect;
mod encoding;
mod framer;
mod lines;
mod locate;
mod outline;
mod reader;
mod scan;
mod self_check;
mod source;
mod step;
mod syntax;
mod values;
mod window;

use pyo3::prelude::*;

pub use self_check::check_framing;

pub fn export(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("DamagedSource", module.py().get_type::<source::DamagedSource>())?;
    module.add_class::<batches::RecordBatches>()?;
    module.add_class::<reader::RecordReader>()?;
    module.add_function(wrap_pyfunction!(reader::error_style, module)?)?;
    module.add_function(wrap_pyfunction!(reader::error_at_index, module)?)?;
    module.add_function(wrap_pyfunction!(locate::locate_errors, module)?)
}
