//! `int`.

use pyo3::types::PyInt;

use crate::input::{self, int::Int};
use crate::validate::prelude::*;
use crate::validate::support::bounds::FINITE;
use crate::validate::support::bounds::{Bounds, Relation};

struct Integer {
    strict: bool,
    /// Each with its value, if that is small.
    bounds: Bounds<Option<i64>>,
}

#[inline]
pub fn plain(py: Python<'_>) -> Validator {
    static PLAIN: Integer = Integer { strict: false, bounds: Bounds::NONE };
    Validator::shared(&PLAIN).with_fast_path(&py.get_type::<PyInt>(), JsonFastPath::Int)
}

pub fn build(py: Python<'_>, node: &schema::Number<'_>) -> PyResult<Validator> {
    let bounds = Bounds::new(&node.bounds, |relation, bound| {
        let py = bound.py();
        let coerced = input::int::coerce(py, &Value::Object(bound), false);
        let (limit, _) = coerced.map_err(|error| relation.unusable(py, error, "an integer"))?;
        let (small, object) = (limit.small(), limit.into_object(py)?);
        relation.check_step(object.gt(0)? || Quirk::MultipleOfMayBeNegative.applies() && object.lt(0)?, FINITE)?;
        Ok((small, object))
    })?;
    let is_plain = bounds.is_empty();
    let validator = Validator::new(Integer { strict: node.strict, bounds });
    Ok(if is_plain { validator.with_fast_path(&py.get_type::<PyInt>(), JsonFastPath::Int) } else { validator })
}

impl Integer {
    #[inline]
    fn check<'py>(&self, py: Python<'py>, int: Int<'py>) -> Result<Bound<'py, PyAny>, CoercionError> {
        let (small, object) = (int.small(), int.into_object(py)?);
        self.bounds.check(py, |limit| match (small, limit.native) {
            (Some(value), Some(step)) if limit.relation == Relation::MultipleOf => Ok(value.wrapping_rem(step) == 0),
            (Some(value), Some(bound)) => Ok(limit.relation.allows(Some(value.cmp(&bound)))),
            _ => limit.is_kept_by(&object),
        })?;
        Ok(object)
    }
}

impl TypeValidator for Integer {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let coerced = input::int::coerce(state.py, &state.value(input)?, state.strict(self.strict));
        let int = state.accept(coerced, input)?;
        // An enum member's value may be anything.
        if let Int::Object(value) = &int
            && !self.bounds.is_empty()
            && instance::<PyInt>(value).is_none()
        {
            return Err(state.invalid(ErrorType::IntParsingSize, Input::Python(value)));
        }
        self.check(state.py, int).map_err(|error| state.refuse(error, input))
    }

    fn name(&self, _: &mut Namer<'_>) -> String {
        if self.bounds.is_empty() { "int" } else { "constrained-int" }.to_owned()
    }
}
