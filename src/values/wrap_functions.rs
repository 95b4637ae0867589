//! The wrap functions that pydantic puts in schemas, and that only give their values to their handlers. Making and
//! calling a handler takes much longer than a small value does, so the engine does that work itself.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple};

use super::replaced::{KnownFunction, ReplacedFunctions};
use crate::once::{OnceCell, intern};

const SEQUENCE_VALIDATOR: KnownFunction = KnownFunction {
    module: "pydantic._internal._validators",
    name: "sequence_validator",
    names_used: &[
        "type issubclass str bytes PydanticCustomError __name__ tuple list range is_namedtuple",
        "type issubclass str bytes PydanticCustomError __name__ tuple list range",
    ],
};

const SEQUENCE_SERIALIZER: KnownFunction = KnownFunction {
    module: "pydantic._internal._serializers",
    name: "serialize_sequence_via_list",
    names_used: &[
        "type SEQUENCE_ORIGIN_MAP get is_namedtuple enumerate append PydanticOmit mode_is_json len tuple",
        "SEQUENCE_ORIGIN_MAP get type enumerate append PydanticOmit mode_is_json",
        // CPython 3.10 compiles an `else` after the handlers.
        "type SEQUENCE_ORIGIN_MAP get is_namedtuple enumerate PydanticOmit append mode_is_json len tuple",
        "SEQUENCE_ORIGIN_MAP get type enumerate PydanticOmit append mode_is_json",
    ],
};

const LAMBDAS: [KnownFunction; 2] = [
    KnownFunction { module: "pydantic.functional_validators", name: "<lambda>", names_used: &[""] },
    KnownFunction { module: "pydantic._internal._generate_schema", name: "<lambda>", names_used: &[""] },
];

/// The validator function of a `Sequence`. It validates a list, or a tuple as a list, and keeps the type.
pub fn sequence_validator(function: &Bound<'_, PyAny>) -> Option<ReplacedFunctions> {
    let mut replaced = ReplacedFunctions::default();
    replaced.add(function, &SEQUENCE_VALIDATOR)?;
    Some(replaced)
}

/// The serializer function of a `Sequence`. It dumps each item of a list or a tuple, and keeps the type.
pub fn sequence_serializer(function: &Bound<'_, PyAny>) -> Option<ReplacedFunctions> {
    let py = function.py();
    let mut replaced = ReplacedFunctions::default();
    replaced.add(function, &SEQUENCE_SERIALIZER)?;
    let results = replaced.watch_global(py, SEQUENCE_SERIALIZER.module, "SEQUENCE_ORIGIN_MAP")?;
    let is_kept = |class| results.get_item(class).is_ok_and(|result| result.is(class));
    [py.get_type::<PyList>(), py.get_type::<PyTuple>()].iter().all(is_kept).then_some(replaced)
}

/// The serializer function around a plain validator, `SkipValidation` and `InstanceOf`, which only calls its handler.
pub fn pass_through_serializer(function: &Bound<'_, PyAny>) -> Option<ReplacedFunctions> {
    static BYTECODE: OnceCell<Py<PyAny>> = OnceCell::new();
    let py = function.py();
    let bytecode_of = |function: &Bound<'_, PyAny>| {
        function.getattr(intern!(py, "__code__"))?.getattr(intern!(py, "co_code")).map(Bound::unbind)
    };
    let mut replaced = ReplacedFunctions::default();
    LAMBDAS.iter().find_map(|known| replaced.add(function, known))?;
    // It uses no names, so only its bytecode says what it does.
    let compile = || bytecode_of(&py.eval(c"lambda value, handler: handler(value)", Some(&PyDict::new(py)), None)?);
    let expected = BYTECODE.get_or_try_init(compile).ok()?;
    expected.bind(py).eq(bytecode_of(function).ok()?).ok()?.then_some(replaced)
}
