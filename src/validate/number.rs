//! `bool`, `int`, `float` and `complex`.

use pyo3::types::{PyBool, PyFloat, PyInt};

use super::limits::{Limits, Relation};
use super::prelude::*;
use crate::cpython::objects::new_float;
use crate::input::digits::Digits;
use crate::input::{self, int::Int};

const FINITE: &str = "a finite number ";

struct Bool {
    strict: bool,
}

pub fn boolean(py: Python<'_>, strict: bool) -> Validator {
    Validator::new(Bool { strict }).passing(&py.get_type::<PyBool>(), Shortcut::Bool)
}

impl Rule for Bool {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let coerced = input::boolean::coerce(&state.value(input)?, state.strict(self.strict));
        Ok(PyBool::new(state.py, state.accept(coerced, input)?).to_owned().into_any())
    }

    fn name(&self, _: &mut Namer<'_, '_>) -> String {
        "bool".to_owned()
    }
}

struct Integer {
    strict: bool,
    /// Each with its value, if that is small.
    limits: Limits<Option<i64>>,
}

pub fn int(py: Python<'_>, node: &schema::Number<'_>) -> PyResult<Validator> {
    let limits = Limits::new(&node.bounds, |relation, bound| {
        let py = bound.py();
        let coerced = input::int::coerce(py, &Value::Object(bound), false);
        let (limit, _) = coerced.map_err(|refusal| relation.unusable(py, refusal, "an integer"))?;
        let (small, object) = (limit.small(), limit.into_object(py)?);
        relation.check_step(object.gt(0)?, FINITE)?;
        Ok((small, object))
    })?;
    let is_plain = limits.is_empty();
    let validator = Validator::new(Integer { strict: node.strict, limits });
    Ok(if is_plain { validator.passing(&py.get_type::<PyInt>(), Shortcut::Int) } else { validator })
}

impl Integer {
    #[inline]
    fn check<'py>(&self, py: Python<'py>, int: Int<'py>) -> Result<Bound<'py, PyAny>, Refusal> {
        let (small, object) = (int.small(), int.into_object(py)?);
        self.limits.check(py, |limit| match (small, limit.native) {
            (Some(value), Some(step)) if limit.relation == Relation::MultipleOf => Ok(value % step == 0),
            (Some(value), Some(bound)) => Ok(limit.relation.allows(Some(value.cmp(&bound)))),
            _ => limit.is_kept_by(&object),
        })?;
        Ok(object)
    }
}

impl Rule for Integer {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let coerced = input::int::coerce(state.py, &state.value(input)?, state.strict(self.strict));
        let int = state.accept(coerced, input)?;
        // An enum member's value may be anything.
        if let Int::Object(value) = &int
            && !self.limits.is_empty()
            && instance::<PyInt>(value).is_none()
        {
            return Err(state.invalid(Code::IntParsingSize, Input::Python(value)));
        }
        self.check(state.py, int).map_err(|refusal| state.refuse(refusal, input))
    }

    fn name(&self, _: &mut Namer<'_, '_>) -> String {
        if self.limits.is_empty() { "int" } else { "constrained-int" }.to_owned()
    }
}

struct Float {
    strict: bool,
    allow_inf_nan: bool,
    limits: Limits<f64>,
}

pub fn float(py: Python<'_>, node: &schema::Number<'_>) -> PyResult<Validator> {
    let limits = Limits::new(&node.bounds, |relation, bound| {
        let limit: f64 = bound.extract()?;
        relation.check_step(limit.is_finite() && limit > 0.0, FINITE)?;
        Ok((limit, new_float(bound.py(), limit)?))
    })?;
    let is_plain = limits.is_empty() && node.allow_inf_nan;
    let validator = Validator::new(Float { strict: node.strict, allow_inf_nan: node.allow_inf_nan, limits });
    Ok(if is_plain { validator.passing(&py.get_type::<PyFloat>(), Shortcut::Float) } else { validator })
}

/// pydantic-core's test allows a fixed error, which large values exceed; for them the decimal digits decide.
fn is_multiple(value: f64, step: f64) -> bool {
    const TOLERANCE: f64 = 1e-9;
    let error = (value - (value / step).round() * step).abs();
    error.is_nan() || error <= TOLERANCE || Digits::of_float(value).is_multiple_of(&Digits::of_float(step))
}

impl Rule for Float {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let coerced = input::float::coerce(&state.value(input)?, state.strict(self.strict));
        let value = state.accept(coerced, input)?;
        if !self.allow_inf_nan && !value.is_finite() {
            return Err(state.invalid(Code::FiniteNumber, input));
        }
        let checked = self.limits.check(state.py, |limit| match limit.relation {
            Relation::MultipleOf => Ok(is_multiple(value, limit.native)),
            relation => Ok(relation.allows(value.partial_cmp(&limit.native))),
        });
        checked.map_err(|refusal| state.refuse(refusal, input))?;
        match input {
            Input::Python(object) if exact::<PyFloat>(object).is_some() => Ok(object.clone()),
            _ => Ok(new_float(state.py, value)?),
        }
    }

    fn name(&self, _: &mut Namer<'_, '_>) -> String {
        if self.limits.is_empty() { "float" } else { "constrained-float" }.to_owned()
    }
}

struct Complex {
    strict: bool,
}

pub fn complex(strict: bool) -> Validator {
    Validator::new(Complex { strict })
}

impl Rule for Complex {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let coerced = input::float::coerce_complex(state.py, &state.value(input)?, state.strict(self.strict));
        state.accept(coerced, input)
    }

    fn name(&self, _: &mut Namer<'_, '_>) -> String {
        "complex".to_owned()
    }
}
