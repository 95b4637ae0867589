//! `uuid`.

use ::uuid::{Uuid, Variant};
use pyo3::types::PyBytes;

use crate::cpython::uuids::new_uuid;
use crate::errors::ignore_ordinary;
use crate::input::text::unicode;
use crate::validate::prelude::*;
use crate::validate::support::older_uuid_errors;

struct UuidValidator {
    strict: bool,
    version: Option<u8>,
    marks_safe: bool,
}

pub fn build(py: Python<'_>, strict: bool, version: Option<u8>) -> PyResult<Validator> {
    if let Some(unknown) = version.filter(|version| !matches!(version, 1 | 3..=8)) {
        return Err(schema_error(format!("Invalid UUID version: {unknown}, expected 1, 3, 4, 5, 6, 7 or 8")));
    }
    let validator = Validator::new(UuidValidator { strict, version, marks_safe: Quirk::UuidsAreMarkedSafe.applies() });
    Ok(if version.is_none() { validator.with_fast_path(lazy::uuid(py)?, JsonFastPath::None) } else { validator })
}

#[inline]
fn parse(text: &str) -> Result<Uuid, String> {
    Uuid::parse_str(text).map_err(|error| match Quirk::UuidErrorsCountFromOne.applies() {
        true => older_uuid_errors::describe(text),
        false => error.to_string(),
    })
}

impl UuidValidator {
    fn check_version(&self, py: Python<'_>, has: impl FnOnce(u8) -> PyResult<bool>) -> Result<(), CoercionError> {
        match self.version {
            Some(expected) if !has(expected)? => Err(ErrorKind::new(py, ErrorType::UuidVersion, (expected,)).into()),
            _ => Ok(()),
        }
    }

    #[inline]
    fn convert<'py>(
        &self,
        value: &Value<'_, 'py>,
        state: &mut State<'_, 'py>,
    ) -> Result<Bound<'py, PyAny>, CoercionError> {
        let py = state.py;
        let is_python = state.input_type == InputType::Python;
        let parsed = match value {
            Value::Text(text, _) => parse(text),
            Value::Object(object) if exact::<PyString>(object).is_none() && object.is_instance(lazy::uuid(py)?)? => {
                self.check_version(py, |expected| {
                    let version = object.getattr(intern!(py, "version"))?.extract::<Option<u8>>();
                    Ok(ignore_ordinary(py, version)?.flatten() == Some(expected))
                })?;
                return Ok((*object).clone());
            }
            Value::Object(_) if is_python && state.strict(self.strict) => {
                return Err(CoercionError::not_instance(py, "UUID"));
            }
            Value::Object(object) => {
                if is_python {
                    state.floor_exactness(Exactness::Lax);
                }
                match instance::<PyString>(object) {
                    Some(text) => parse(unicode(text)?),
                    None => {
                        let bytes = instance::<PyBytes>(object).ok_or(ErrorType::UuidType)?.as_bytes();
                        Uuid::try_parse_ascii(bytes)
                            .or_else(|_| Uuid::from_slice(bytes))
                            .map_err(|error| error.to_string())
                    }
                }
            }
            _ => return Err(ErrorType::UuidType.into()),
        };

        let uuid = parsed.map_err(|error| ErrorKind::new(py, ErrorType::UuidParsing, (error,)))?;
        self.check_version(py, |expected| {
            Ok(uuid.get_version_num() == usize::from(expected) && uuid.get_variant() == Variant::RFC4122)
        })?;
        Ok(new_uuid(py, uuid.as_u128(), self.marks_safe)?)
    }
}

impl TypeValidator for UuidValidator {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let value = state.value(input)?;
        self.convert(&value, state).map_err(|error| state.refuse(error, input))
    }

    fn name(&self, _: &mut Namer<'_>) -> String {
        "uuid".to_owned()
    }
}
