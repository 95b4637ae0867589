//! A `date`, `time` or `datetime` that has `formats` or a `timezone`.

use std::sync::Arc;

use speedate::{Date, DateTime, Time};

use super::datetime::{self, Kind};
use crate::dates::{Formats, Zoning};
use crate::input::Coerced;
use crate::input::temporal::{Moment, Parsing};
use crate::validate::prelude::*;

pub trait Formatted: Kind {
    fn read<'py>(_: &Formats, _: Python<'py>, _: &Value<'_, 'py>, _: bool, _: Parsing) -> Coerced<Moment<'py, Self>>;
}

macro_rules! formatted {
    ($($kind:ty => $coerce:ident,)*) => {$(
        impl Formatted for $kind {
            fn read<'py>(
                formats: &Formats,
                py: Python<'py>,
                value: &Value<'_, 'py>,
                strict: bool,
                parsing: Parsing,
            ) -> Coerced<Moment<'py, Self>> {
                formats.$coerce(py, value, strict, parsing)
            }
        }
    )*};
}

formatted! {
    Date => coerce_date,
    Time => coerce_time,
    DateTime => coerce_datetime,
}

struct Dated<T> {
    formats: Option<Arc<Formats>>,
    zoning: Option<Zoning>,
    strict: bool,
    parsing: Parsing,
    /// The type's ordinary validator, which checks the finished object against the constraints.
    plain: Validator,
    kind: std::marker::PhantomData<T>,
}

pub fn build<T: Formatted>(py: Python<'_>, node: &schema::Temporal<'_>) -> PyResult<Validator> {
    let plain = datetime::build::<T>(py, node)?;
    if node.formats.is_none() && node.timezone.is_none() {
        return Ok(plain);
    }
    Ok(Validator::new(Dated::<T> {
        formats: node.formats.clone(),
        zoning: node.zoning()?,
        strict: node.strict,
        parsing: Parsing { refuse_long_fractions: node.refuse_long_fractions, unit: node.unit },
        plain,
        kind: std::marker::PhantomData,
    }))
}

impl<T: Formatted> TypeValidator for Dated<T> {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let py = state.py;
        let strict = state.strict(self.strict);
        let value = state.value(input)?;
        let coerced = match &self.formats {
            Some(formats) => T::read(formats, py, &value, strict, self.parsing),
            None => T::coerce(py, &value, strict, self.parsing),
        };
        let (mut made, from_text) = match state.accept(coerced, input)? {
            Moment::Parsed(parsed) => (parsed.make(py), true),
            // pandas's `NaT` is a datetime whose offset cannot be asked for.
            Moment::Object(object) if self.zoning.is_some() => (T::of(&object).map(|_| object), false),
            Moment::Object(object) => (Ok(object), false),
        };
        if let Some(zoning) = &self.zoning {
            made = made.and_then(|datetime| zoning.apply(datetime, from_text));
        }
        let object = made.map_err(|error| state.refuse(error, input))?;
        self.plain.validate(Input::Python(&object), state).map_err(|error| match error.failure() {
            Failure::Lines(errors) if errors.len() == 1 => state.invalid(errors[0].kind.clone_ref(py), input),
            _ => error,
        })
    }

    fn name(&self, _: &mut Namer<'_>) -> String {
        T::NAME.to_owned()
    }

    fn children(&self) -> Children<'_> {
        smallvec![&self.plain]
    }

    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.zoning.as_ref().map_or(Ok(()), |zoning| zoning.traverse(visit))
    }
}
