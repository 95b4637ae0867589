//! `nullable`.

use crate::schema::Schema;
use crate::validate::prelude::*;

struct Nullable(Validator);

pub fn build(builder: &mut Builder<'_>, inner: &Schema<'_>) -> PyResult<Validator> {
    let validator = Validator::around(builder.build(inner)?, Nullable);
    Ok(if crate::fast_paths::are_enabled() { validator.with_null_fast_path() } else { validator })
}

fn is_null<'py>(input: Input<'_, 'py>, state: &State<'_, 'py>) -> bool {
    match input {
        Input::Python(object) => object.is_none(),
        Input::Json(at) => state.document.peek(at) == b'n',
        _ => false,
    }
}

impl TypeValidator for Nullable {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        if is_null(input, state) { Ok(state.none()) } else { self.0.validate(input, state) }
    }

    fn name(&self, namer: &mut Namer<'_>) -> String {
        format!("nullable[{}]", namer.of(&self.0))
    }

    fn children(&self) -> Children<'_> {
        smallvec![&self.0]
    }

    fn is_tag(&self) -> bool {
        self.0.inner.is_tag()
    }

    fn definitely_fails<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> bool {
        !is_null(input, state) && self.0.definitely_fails(input, state)
    }
}
