//! `bool`.

use pyo3::types::PyBool;

use crate::input::{self};
use crate::validate::prelude::*;

struct Bool {
    strict: bool,
}

pub fn build(py: Python<'_>, strict: bool) -> Validator {
    Validator::shared(if strict { &Bool { strict: true } } else { &Bool { strict: false } })
        .with_fast_path(&py.get_type::<PyBool>(), JsonFastPath::Bool)
}

impl TypeValidator for Bool {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let coerced = input::boolean::coerce(&state.value(input)?, state.strict(self.strict));
        Ok(PyBool::new(state.py, state.accept(coerced, input)?).to_owned().into_any())
    }

    fn name(&self, _: &mut Namer<'_>) -> String {
        "bool".to_owned()
    }
}
