//! `decimal`.

use pyo3::exceptions::PyValueError;

use crate::cpython::decimals::{self, Parts};
use crate::cpython::strings::ascii;
use crate::errors::ignore_ordinary;
use crate::input::decimal::coerce;
use crate::input::digits::Digits;
use crate::validate::prelude::*;
use crate::validate::support::bounds::{Bounds, Relation};

struct Decimal {
    strict: bool,
    allow_inf_nan: bool,
    max_digits: Option<u64>,
    decimal_places: Option<u64>,
    bounds: Bounds<()>,
    takes_tuples: bool,
}

fn ask(decimal: &Bound<'_, PyAny>, method: &Bound<'_, PyString>) -> PyResult<bool> {
    decimal.call_method0(method)?.is_truthy()
}

pub fn build(py: Python<'_>, node: &schema::Number<'_>) -> PyResult<Validator> {
    let schema::Number { strict, allow_inf_nan, max_digits, decimal_places, .. } = *node;
    if allow_inf_nan && (max_digits.is_some() || decimal_places.is_some()) {
        return Err(PyValueError::new_err("allow_inf_nan=True cannot be used with max_digits or decimal_places"));
    }
    lazy::decimal(py)?;
    let bounds = Bounds::new(&node.bounds, |relation, bound| {
        let coerced = coerce(bound.py(), &Value::Object(bound), false);
        let (limit, _) = coerced.map_err(|error| relation.unusable(py, error, "a Decimal instance"))?;
        let is_usable = match Quirk::MultipleOfMayBeNegative.applies() {
            true => limit.is_truthy()?,
            false => ask(&limit, intern!(py, "is_finite"))? && limit.gt(0)?,
        };
        relation.check_step(is_usable, "a finite number ")?;
        Ok(((), limit))
    })?;
    let takes_tuples = !Quirk::DecimalRefusesTuples.applies();
    Ok(Validator::new(Decimal { strict, allow_inf_nan, max_digits, decimal_places, bounds, takes_tuples }))
}

impl Decimal {
    fn check(&self, decimal: &Bound<'_, PyAny>, is_known_finite: bool) -> Result<(), CoercionError> {
        let py = decimal.py();
        if !self.allow_inf_nan && !is_known_finite && !ask(decimal, intern!(py, "is_finite"))? {
            return Err(ErrorType::FiniteNumber.into());
        }
        if self.max_digits.is_some() || self.decimal_places.is_some() {
            match decimals::parts(decimal) {
                Some(parts) if self.has_few_digits(parts) => {}
                _ => self.check_digits(py, numeral_of(decimal)?.to_str()?)?,
            }
        }
        self.bounds.check(py, |limit| match limit.relation {
            Relation::MultipleOf => {
                let rest = decimal.div(&limit.object).and_then(|quotient| quotient.rem(1)?.eq(0));
                if rest.is_err() && !Departure::DecimalMultiple.applies() {
                    return rest;
                }
                Ok(ignore_ordinary(py, rest)?.unwrap_or(false))
            }
            _ => Ok(!(self.allow_inf_nan && ask(decimal, intern!(py, "is_nan"))?) && limit.is_kept_by(decimal)?),
        })
    }

    /// True if the number keeps the limits on digits as it is written, without the need to discount any zeros.
    fn has_few_digits(&self, parts: Parts) -> bool {
        let places = u64::from(parts.exponent.unsigned_abs());
        let whole = u64::from(parts.digit_count()).saturating_sub(places);
        let max_places = self.decimal_places.unwrap_or(places);
        parts.exponent <= 0
            && places <= max_places
            && self.max_digits.is_none_or(|max| whole.saturating_add(max_places) <= max)
    }

    /// Zeros at the end of the fraction do not count.
    fn check_digits(&self, py: Python<'_>, numeral: &str) -> Result<(), CoercionError> {
        let Digits { count, exponent, .. } = Digits::parse(numeral);
        let places = exponent.min(0).unsigned_abs();
        let whole = (count as i64 + exponent).max(0).unsigned_abs();
        // Zero has one digit, which stands before the point only if nothing is written after it.
        let is_bare_zero = count == 0 && !numeral.contains('.') && !numeral.contains("E-") && !numeral.contains("e-");
        let (total, whole) = ((whole + places).max(1), whole.max(u64::from(is_bare_zero)));
        let max_whole = self.max_digits.zip(self.decimal_places).map(|(digits, places)| digits.saturating_sub(places));
        let check = |count: u64, limit: Option<u64>, error_type| match limit {
            Some(limit) if count > limit => Err(ErrorKind::new(py, error_type, (limit,)).into()),
            _ => Ok(()),
        };
        check(total, self.max_digits, ErrorType::DecimalMaxDigits)?;
        check(places, self.decimal_places, ErrorType::DecimalMaxPlaces)?;
        check(whole, max_whole, ErrorType::DecimalWholeDigits)
    }
}

impl TypeValidator for Decimal {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let argument;
        let strict = state.strict(self.strict);
        let value = match input {
            Input::Python(object) if decimals::parts(object).is_some() => {
                self.check(object, true).map_err(|error| state.refuse(error, input))?;
                return Ok(object.clone());
            }
            // JSON's form of a `(sign, digits, exponent)` tuple.
            Input::Json(at) if !strict && state.document.count_elements(at) == Some(3) && self.takes_tuples => {
                argument = state.py.get_type::<PyTuple>().call1((state.object(input)?,))?;
                Value::Object(&argument)
            }
            Input::Python(object) if !self.takes_tuples && !strict && instance::<PyTuple>(object).is_some() => {
                return Err(state.invalid(ErrorType::DecimalType, input));
            }
            Input::Python(object) if !strict => match crate::validate::support::exact_digits::written(object, state) {
                Some(written) => {
                    argument = written;
                    Value::Object(&argument)
                }
                None => state.value(input)?,
            },
            _ => state.value(input)?,
        };
        let decimal = state.accept(coerce(state.py, &value, strict), input)?;
        let is_known_finite = decimals::parts(&decimal).is_some() || is_finite_number(&value);
        self.check(&decimal, is_known_finite).map_err(|error| state.refuse(error, input))?;
        Ok(decimal)
    }

    fn name(&self, _: &mut Namer<'_>) -> String {
        "decimal".to_owned()
    }

    fn effects(&self, _: Effects) -> Effects {
        Effects::WANTS_DIGITS
    }
}

fn numeral_of<'py>(decimal: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyString>> {
    const DEFAULT_PRECISION: usize = 28;
    let numeral = decimal.str()?;
    let is_rounded = numeral.len()? > DEFAULT_PRECISION && !Departure::LongDecimal.applies();
    if is_rounded { decimal.call_method0("normalize")?.str() } else { Ok(numeral) }
}

fn is_finite_number(value: &Value<'_, '_>) -> bool {
    match value {
        Value::Int(_) => true,
        Value::Float(float, _) => float.is_finite(),
        Value::Text(text, _) => is_plain_numeral(text),
        Value::Object(object) => exact::<PyString>(object).and_then(ascii).is_some_and(is_plain_numeral),
        _ => false,
    }
}

fn is_plain_numeral(text: &str) -> bool {
    let mut others = text.strip_prefix('-').unwrap_or(text).bytes().filter(|byte| !byte.is_ascii_digit());
    text.ends_with(|last: char| last.is_ascii_digit())
        && matches!((others.next(), others.next()), (None | Some(b'.'), None))
}
