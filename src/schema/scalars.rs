//! Schemas of single values.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::{PyInt, PyString, PyType};

use super::keys::{get, key, need};
use super::reader::{Reader, Scope, items};
use super::*;
use crate::dates::Formats;
use crate::errors::schema_error;
pub use crate::input::temporal::TimestampUnit;
pub use crate::input::text::TextBytes;

/// Limits as the schema gives them; each validator converts them to its own type.
#[derive(Default)]
pub struct Bounds<'py> {
    pub multiple_of: Option<Object<'py>>,
    pub le: Option<Object<'py>>,
    pub lt: Option<Object<'py>>,
    pub ge: Option<Object<'py>>,
    pub gt: Option<Object<'py>>,
}

#[derive(Default)]
pub struct Number<'py> {
    pub strict: bool,
    pub bounds: Bounds<'py>,
    pub allow_inf_nan: bool,
    pub max_digits: Option<u64>,
    pub decimal_places: Option<u64>,
}

#[derive(Default, Clone, Copy)]
pub struct Length {
    pub min: Option<usize>,
    pub max: Option<usize>,
}

#[derive(Default)]
pub struct Str<'py> {
    pub strict: bool,
    pub coerce_numbers: bool,
    pub pattern: Option<Object<'py>>,
    pub regex_engine: Option<String>,
    pub length: Length,
    pub strip_whitespace: bool,
    pub to_lower: bool,
    pub to_upper: bool,
    pub ascii_only: bool,
}

#[derive(Default)]
pub struct Bytes {
    pub strict: bool,
    pub length: Length,
    pub encoding: TextBytes,
}

#[derive(Clone, Copy)]
pub enum TzConstraint {
    Naive,
    Aware,
    Offset(i32),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Tense {
    Past,
    Future,
}

#[derive(Default)]
pub struct Temporal<'py> {
    pub strict: bool,
    pub bounds: Bounds<'py>,
    pub tense: Option<Tense>,
    pub now_utc_offset: Option<i32>,
    pub zone: Option<TzConstraint>,
    pub refuse_long_fractions: bool,
    pub unit: TimestampUnit,
    /// `formats` and `timezone` are tamis's own keys. Serializers read them too.
    pub formats: Option<Arc<Formats>>,
    pub timezone: Option<Keys<'py>>,
}

#[derive(Default)]
pub struct Url {
    pub multi_host: bool,
    pub strict: bool,
    pub max_length: Option<usize>,
    pub allowed_schemes: Option<Vec<String>>,
    pub host_required: bool,
    pub default_host: Option<String>,
    pub default_port: Option<u16>,
    pub default_path: Option<String>,
    pub preserve_empty_path: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum EnumValues {
    Any,
    Int,
    Str,
    Float,
}

pub struct Enum<'py> {
    pub class: Bound<'py, PyType>,
    pub class_repr: Option<String>,
    pub members: Vec<Object<'py>>,
    pub values: EnumValues,
    pub missing: Option<Object<'py>>,
    pub strict: bool,
}

impl<'py> Bounds<'py> {
    fn read(keys: &Keys<'py>) -> PyResult<Self> {
        Ok(Self {
            multiple_of: get!(keys, "multiple_of"),
            le: get!(keys, "le"),
            lt: get!(keys, "lt"),
            ge: get!(keys, "ge"),
            gt: get!(keys, "gt"),
        })
    }
}

impl Length {
    pub fn is_free(self) -> bool {
        self.min.is_none() && self.max.is_none()
    }
}

/// Whether the config has any key that `number`, `float` or `str` reads.
pub(super) fn has_scalar_setting(config: &Keys<'_>) -> PyResult<bool> {
    let settings = [
        key!(config, "strict"),
        key!(config, "allow_inf_nan"),
        key!(config, "coerce_numbers_to_str"),
        key!(config, "str_min_length"),
        key!(config, "str_max_length"),
        key!(config, "str_strip_whitespace"),
        key!(config, "str_to_lower"),
        key!(config, "str_to_upper"),
    ];
    settings.into_iter().try_fold(false, |found, setting| Ok(found || config.raw(setting)?.is_some()))
}

impl<'py> Reader<'py> {
    /// False for an `int`, a `float` or a `str` that is known to have every default: the schema has only its type, and
    /// perhaps metadata.
    pub(super) fn has_settings(&self, keys: &Keys<'py>, scope: &Scope<'py>) -> bool {
        let has_other_keys = || match keys.dict().map_or(0, |dict| dict.len()) {
            2 => !matches!(keys.raw(key!(keys, "metadata")), Ok(Some(_))),
            count => count > 2,
        };
        self.validating() && (scope.sets_scalars || has_other_keys())
    }

    pub(super) fn length(&self, keys: &Keys<'py>) -> PyResult<Length> {
        if !self.validating() {
            return Ok(Length::default());
        }
        Ok(Length { min: get!(keys, "min_length"), max: get!(keys, "max_length") })
    }

    pub(super) fn number(&self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Box<Number<'py>>> {
        if !self.validating() {
            return Ok(Box::default());
        }
        Ok(Box::new(Number { strict: self.strict(keys, scope)?, bounds: Bounds::read(keys)?, ..Number::default() }))
    }

    pub(super) fn float(&self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Box<Number<'py>>> {
        let mut number = self.number(keys, scope)?;
        number.allow_inf_nan = get!(keys, "allow_inf_nan", scope.config, "allow_inf_nan").unwrap_or(true);
        Ok(number)
    }

    pub(super) fn decimal(&self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Box<Number<'py>>> {
        let mut number = self.number(keys, scope)?;
        if self.validating() {
            number.allow_inf_nan = get!(keys, "allow_inf_nan", scope.config, "allow_inf_nan").unwrap_or(false);
            number.max_digits = get!(keys, "max_digits");
            number.decimal_places = get!(keys, "decimal_places");
        }
        Ok(number)
    }

    pub(super) fn str(&self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Box<Str<'py>>> {
        let config = &scope.config;
        let pattern: Option<Object<'py>> = get!(keys, "pattern");
        Ok(Box::new(Str {
            strict: self.strict(keys, scope)?,
            coerce_numbers: get!(keys, "coerce_numbers_to_str", config, "coerce_numbers_to_str").unwrap_or(false),
            regex_engine: if pattern.is_some() { get!(keys, "regex_engine", config, "regex_engine") } else { None },
            pattern,
            length: Length {
                min: get!(keys, "min_length", config, "str_min_length"),
                max: get!(keys, "max_length", config, "str_max_length"),
            },
            strip_whitespace: get!(keys, "strip_whitespace", config, "str_strip_whitespace").unwrap_or(false),
            to_lower: get!(keys, "to_lower", config, "str_to_lower").unwrap_or(false),
            to_upper: get!(keys, "to_upper", config, "str_to_upper").unwrap_or(false),
            ascii_only: get!(keys, "ascii_only").unwrap_or(false),
        }))
    }

    pub(super) fn bytes(&self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Node<'py>> {
        if !self.validating() {
            return Ok(Node::Bytes(Bytes::default()));
        }
        let encoding: Option<String> = get!(scope.config, "val_json_bytes");
        let encoding = match encoding.as_deref() {
            None | Some("utf8") => TextBytes::Utf8,
            Some("base64") => TextBytes::Base64,
            Some("hex") => TextBytes::Hex,
            Some(other) => {
                return Err(schema_error(format!(
                    "Invalid BytesMode serialization mode: `{other}`, expected utf8 or base64 or hex or "
                )));
            }
        };
        Ok(Node::Bytes(Bytes { strict: self.strict(keys, scope)?, length: self.length(keys)?, encoding }))
    }

    pub(super) fn temporal(&self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Box<Temporal<'py>>> {
        let mut temporal = self.plain_temporal(keys, scope)?;
        super::dates::read_additions(keys, &mut temporal)?;
        Ok(temporal)
    }

    fn plain_temporal(&self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Box<Temporal<'py>>> {
        if !self.validating() {
            return Ok(Box::default());
        }
        let tense: Option<String> = get!(keys, "now_op");
        let precision: Option<String> = get!(keys, "microseconds_precision", scope.config, "microseconds_precision");
        let unit: Option<String> = get!(scope.config, "val_temporal_unit");
        let zone: Option<Object<'py>> = get!(keys, "tz_constraint");
        Ok(Box::new(Temporal {
            strict: self.strict(keys, scope)?,
            bounds: Bounds::read(keys)?,
            tense: match tense.as_deref() {
                None => None,
                Some("past") => Some(Tense::Past),
                Some("future") => Some(Tense::Future),
                Some(other) => return Err(schema_error(format!("Invalid now_op {other:?}"))),
            },
            formats: None,
            timezone: None,
            now_utc_offset: if tense.is_some() { get!(keys, "now_utc_offset") } else { None },
            zone: zone.as_ref().map(tz_constraint).transpose()?,
            refuse_long_fractions: match precision.map(|name| name.to_lowercase()).as_deref() {
                None | Some("truncate") => false,
                Some("error") => true,
                Some(_) => {
                    return Err(schema_error(
                        "Invalid `microseconds_precision`, must be one of \"truncate\" or \"error\"",
                    ));
                }
            },
            unit: match unit.as_deref() {
                None | Some("infer") => TimestampUnit::Infer,
                Some("seconds") => TimestampUnit::Seconds,
                Some("milliseconds") => TimestampUnit::Milliseconds,
                Some(other) => {
                    return Err(schema_error(format!(
                        "Invalid temporal_unit_mode serialization mode: `{other}`, expected seconds, milliseconds or infer"
                    )));
                }
            },
        }))
    }

    pub(super) fn uuid(&self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Node<'py>> {
        let version = if self.validating() { get!(keys, "version") } else { None };
        Ok(Node::Uuid { strict: self.strict(keys, scope)?, version })
    }

    pub(super) fn url(&self, keys: &Keys<'py>, scope: &Scope<'py>, multi_host: bool) -> PyResult<Node<'py>> {
        if !self.validating() {
            return Ok(Node::Url(Box::new(Url { multi_host, ..Url::default() })));
        }
        let url = Url {
            multi_host,
            strict: self.strict(keys, scope)?,
            max_length: get!(keys, "max_length"),
            allowed_schemes: get!(keys, "allowed_schemes"),
            host_required: get!(keys, "host_required").unwrap_or(false),
            default_host: get!(keys, "default_host"),
            default_port: get!(keys, "default_port"),
            default_path: get!(keys, "default_path"),
            preserve_empty_path: get!(keys, "preserve_empty_path", scope.config, "url_preserve_empty_path")
                .unwrap_or(false),
        };
        if url.allowed_schemes.as_ref().is_some_and(Vec::is_empty) {
            return Err(schema_error("`allowed_schemes` should have length > 0"));
        }
        if multi_host && url.default_host.as_ref().is_some_and(|host| host.contains(',')) {
            return Err(schema_error("default_host cannot contain a comma, see pydantic-core#326"));
        }
        Ok(Node::Url(Box::new(url)))
    }

    pub(super) fn enumeration(&self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Node<'py>> {
        let members = if self.validating() { items(need!(keys, "members")) } else { Vec::new() };
        if self.validating() && members.is_empty() {
            return Err(schema_error("`members` should have length > 0"));
        }
        let sub_type: Option<String> = get!(keys, "sub_type");
        let values = match sub_type.as_deref() {
            None => EnumValues::Any,
            Some("int") => EnumValues::Int,
            Some("str") => EnumValues::Str,
            Some("float") => EnumValues::Float,
            Some(_) => return Err(schema_error("`sub_type` must be one of: 'int', 'str', 'float' or None")),
        };
        Ok(Node::Enum(Box::new(Enum {
            class: need!(keys, "cls"),
            class_repr: get!(keys, "cls_repr"),
            members,
            values,
            missing: get!(keys, "missing"),
            strict: self.strict(keys, scope)?,
        })))
    }

    pub(super) fn is_instance(&self, keys: &Keys<'py>) -> PyResult<Node<'py>> {
        if !self.validating() {
            return Ok(Node::IsInstance { class: keys.py().None().into_bound(keys.py()), class_repr: None });
        }
        let class: Object<'py> = need!(keys, "cls");
        if PyInt::new(keys.py(), 1).is_instance(&class).is_err() {
            return Err(schema_error("'cls' must be valid as the first argument to 'isinstance'"));
        }
        Ok(Node::IsInstance { class, class_repr: get!(keys, "cls_repr") })
    }

    pub(super) fn is_subclass(&self, keys: &Keys<'py>) -> PyResult<Node<'py>> {
        let class = if self.validating() { need!(keys, "cls") } else { keys.py().get_type::<PyAny>() };
        let settings = self.if_validating(keys);
        Ok(Node::IsSubclass { class, class_repr: get!(settings, "cls_repr") })
    }
}

fn tz_constraint(constraint: &Object<'_>) -> PyResult<TzConstraint> {
    let Ok(name) = constraint.cast::<PyString>() else { return constraint.extract().map(TzConstraint::Offset) };
    match name.to_str()? {
        "naive" => Ok(TzConstraint::Naive),
        "aware" => Ok(TzConstraint::Aware),
        other => Err(schema_error(format!("Invalid tz_constraint {other:?}"))),
    }
}
