//! Makes the target interpreter's version visible as `Py_3_*` flags.

fn main() {
    pyo3_build_config::use_pyo3_cfgs();
}
