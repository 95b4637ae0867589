//! `bytes`.

use super::str::check_length;
use pyo3::types::PyBytes;

use crate::input::text::coerce_bytes;
use crate::schema::{Length, TextBytes};
use crate::validate::prelude::*;

struct Bytes {
    strict: bool,
    length: Length,
    encoding: TextBytes,
}

pub fn build(py: Python<'_>, node: &schema::Bytes) -> Validator {
    let schema::Bytes { strict, length, encoding } = *node;
    let validator = Validator::new(Bytes { strict, length, encoding });
    if length.is_free() { validator.with_fast_path(&py.get_type::<PyBytes>(), JsonFastPath::None) } else { validator }
}

impl TypeValidator for Bytes {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let coerced = coerce_bytes(state.py, &state.value(input)?, state.strict(self.strict), self.encoding);
        let bytes = state.accept(coerced, input)?;
        let checked = check_length(
            state.py,
            self.length,
            bytes.as_bytes().len(),
            (ErrorType::BytesTooShort, ErrorType::BytesTooLong),
        );
        checked.map_err(|error| state.refuse(error, input))?;
        Ok(bytes.into_any())
    }

    fn name(&self, _: &mut Namer<'_>) -> String {
        if self.length.is_free() { "bytes" } else { "constrained-bytes" }.to_owned()
    }
}
