//! `float`.

use pyo3::types::PyFloat;

use crate::cpython::objects::new_float;
use crate::input::digits::Digits;
use crate::input::{self};
use crate::validate::prelude::*;
use crate::validate::support::bounds::FINITE;
use crate::validate::support::bounds::{Bounds, Relation};

struct Float {
    strict: bool,
    allow_inf_nan: bool,
    bounds: Bounds<f64>,
}

pub fn plain(py: Python<'_>) -> Validator {
    static PLAIN: Float = Float { strict: false, allow_inf_nan: true, bounds: Bounds::NONE };
    Validator::shared(&PLAIN).with_fast_path(&py.get_type::<PyFloat>(), JsonFastPath::Float)
}

pub fn build(py: Python<'_>, node: &schema::Number<'_>) -> PyResult<Validator> {
    let bounds = Bounds::new(&node.bounds, |relation, bound| {
        let limit: f64 = bound.extract()?;
        relation.check_step(limit.is_finite() && limit > 0.0 || Quirk::MultipleOfMayBeNegative.applies(), FINITE)?;
        Ok((limit, new_float(bound.py(), limit)?))
    })?;
    let is_plain = bounds.is_empty() && node.allow_inf_nan;
    let validator = Validator::new(Float { strict: node.strict, allow_inf_nan: node.allow_inf_nan, bounds });
    Ok(if is_plain { validator.with_fast_path(&py.get_type::<PyFloat>(), JsonFastPath::Float) } else { validator })
}

/// pydantic-core's test allows a fixed error, which large values exceed; for them the decimal digits decide.
fn is_multiple(value: f64, step: f64) -> bool {
    const TOLERANCE: f64 = 1e-9;
    let error = (value - (value / step).round() * step).abs();
    error.is_nan()
        || error <= TOLERANCE
        || Digits::of_float(value).is_multiple_of(&Digits::of_float(step)) && Departure::LargeMultiples.applies()
}

impl TypeValidator for Float {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let coerced = input::float::coerce(&state.value(input)?, state.strict(self.strict));
        let value = state.accept(coerced, input)?;
        if !self.allow_inf_nan && !value.is_finite() {
            return Err(state.invalid(ErrorType::FiniteNumber, input));
        }
        let checked = self.bounds.check(state.py, |limit| match limit.relation {
            Relation::MultipleOf => Ok(is_multiple(value, limit.native)),
            relation => Ok(relation.allows(value.partial_cmp(&limit.native))),
        });
        checked.map_err(|error| state.refuse(error, input))?;
        match input {
            Input::Python(object) if exact::<PyFloat>(object).is_some() => Ok(object.clone()),
            _ => Ok(new_float(state.py, value)?),
        }
    }

    fn name(&self, _: &mut Namer<'_>) -> String {
        if self.bounds.is_empty() { "float" } else { "constrained-float" }.to_owned()
    }
}
