//! `to_json` and `to_jsonable_python`, which dump by each value's own type.

use pyo3::prelude::*;

use crate::schema::{Object, SerConfig, TemporalFormat};
use crate::serialize::node::Node;
use crate::serialize::options::{Formats, Layout, Options, WarningsMode};
use crate::serialize::serializer::{run_to_json, run_to_python};
use crate::serialize::state::{Scope, State};

/// Unlike the config's, a `temporal_mode` of `iso8601` leaves `timedelta_mode` in force.
fn formats(temporal: &str, timedelta: &str, bytes: &str, inf_nan: &str) -> PyResult<Formats> {
    let mut config = SerConfig::named([Some(temporal), Some(timedelta), Some(bytes), Some(inf_nan)])?;
    config.temporal = config.temporal.filter(|&format| format != TemporalFormat::Iso8601);
    Ok(Formats::for_inference(config))
}

/// The flags that both functions take.
struct Flags {
    by_alias: bool,
    exclude_none: bool,
    round_trip: bool,
    serialize_unknown: bool,
    serialize_as_any: bool,
}

impl Flags {
    fn options(self, polymorphic: Option<bool>) -> Options {
        let Self { by_alias, exclude_none, round_trip, serialize_unknown, serialize_as_any } = self;
        let by_alias = Some(by_alias);
        Options { by_alias, exclude_none, round_trip, serialize_unknown, serialize_as_any, polymorphic, ..quiet_json() }
    }
}

/// Dumps to JSON with no schema.
#[pyfunction]
#[pyo3(signature = (
    value, *, indent = None, ensure_ascii = false, include = None, exclude = None, by_alias = true,
    exclude_none = false, round_trip = false, timedelta_mode = "iso8601", temporal_mode = "iso8601",
    bytes_mode = "utf8", inf_nan_mode = "constants", serialize_unknown = false, fallback = None,
    serialize_as_any = false, polymorphic_serialization = None, context = None,
))]
#[expect(clippy::too_many_arguments)]
pub fn to_json<'py>(
    value: &Object<'py>,
    indent: Option<usize>,
    ensure_ascii: Option<bool>,
    include: Option<&Object<'py>>,
    exclude: Option<&Object<'py>>,
    by_alias: bool,
    exclude_none: bool,
    round_trip: bool,
    timedelta_mode: &str,
    temporal_mode: &str,
    bytes_mode: &str,
    inf_nan_mode: &str,
    serialize_unknown: bool,
    fallback: Option<Object<'py>>,
    serialize_as_any: bool,
    polymorphic_serialization: Option<bool>,
    context: Option<Object<'py>>,
) -> PyResult<Object<'py>> {
    let formats = formats(temporal_mode, timedelta_mode, bytes_mode, inf_nan_mode)?;
    let flags = Flags { by_alias, exclude_none, round_trip, serialize_unknown, serialize_as_any };
    let mut state = State::new(value.py(), flags.options(polymorphic_serialization), formats);
    (state.fallback, state.context) = (fallback, context);
    let layout = Layout { indent, ensure_ascii: ensure_ascii.unwrap_or(false) };
    run_to_json(&Node::Any, value, layout, &Scope { include, exclude, ..Scope::default() }, &mut state)
}

/// Dumps to objects that JSON can hold, with no schema.
#[pyfunction]
#[pyo3(signature = (
    value, *, include = None, exclude = None, by_alias = true, exclude_none = false, round_trip = false,
    timedelta_mode = "iso8601", temporal_mode = "iso8601", bytes_mode = "utf8", inf_nan_mode = "constants",
    serialize_unknown = false, fallback = None, serialize_as_any = false, polymorphic_serialization = None,
    context = None,
))]
#[expect(clippy::too_many_arguments)]
pub fn to_jsonable_python<'py>(
    value: &Object<'py>,
    include: Option<&Object<'py>>,
    exclude: Option<&Object<'py>>,
    by_alias: bool,
    exclude_none: bool,
    round_trip: bool,
    timedelta_mode: &str,
    temporal_mode: &str,
    bytes_mode: &str,
    inf_nan_mode: &str,
    serialize_unknown: bool,
    fallback: Option<Object<'py>>,
    serialize_as_any: bool,
    polymorphic_serialization: Option<bool>,
    context: Option<Object<'py>>,
) -> PyResult<Object<'py>> {
    let formats = formats(temporal_mode, timedelta_mode, bytes_mode, inf_nan_mode)?;
    let flags = Flags { by_alias, exclude_none, round_trip, serialize_unknown, serialize_as_any };
    let mut state = State::new(value.py(), flags.options(polymorphic_serialization), formats);
    (state.fallback, state.context) = (fallback, context);
    run_to_python(&Node::Any, value, &Scope { include, exclude, ..Scope::default() }, &mut state)
}

pub fn quiet_json() -> Options {
    Options { json: true, warnings: WarningsMode::Off, ..Options::default() }
}
