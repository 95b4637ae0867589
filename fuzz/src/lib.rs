//! Runs a check from `checks/` in an embedded interpreter, on the instrumented extension that is linked in.

use std::sync::OnceLock;

use pyo3::prelude::*;

static CHECK: OnceLock<Py<PyAny>> = OnceLock::new();

/// Imports the module `checks.<name>`, and has it seed the corpus.
pub fn start(name: &str) {
    Python::initialize();
    attached(|py| {
        // Registered first, so that `import tamis` does not load an uninstrumented build from the disk.
        let extension = pyo3::wrap_pymodule!(_core::_core)(py);
        extension.setattr(py, "__name__", "tamis._core")?;
        extension.setattr(py, "__file__", std::env::current_exe()?.into_os_string())?;
        py.import("sys")?.getattr("modules")?.set_item("tamis._core", extension)?;
        let check = py.import("checks")?.call_method1("load", (name,))?;
        CHECK.get_or_init(|| check.unbind());
        Ok(())
    });
}

pub fn check(data: &[u8]) {
    attached(|py| CHECK.get().expect("`start` comes first").call1(py, (data,)).map(drop));
}

/// Any exception is a finding.
fn attached(work: impl FnOnce(Python<'_>) -> PyResult<()>) {
    Python::attach(|py| {
        if let Err(error) = work(py) {
            error.display(py);
            std::process::abort();
        }
    });
}
