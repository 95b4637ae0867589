//! The answers of older versions of pydantic-core. python/tamis/_cores.py has the table of which version has which.
//!
//! A validator or a serializer should ask about a quirk while it is built. Work that has no schema, the wording of
//! errors and some rare branches ask during the call. The two agree, since a process sets its quirks once, at the switch.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

macro_rules! quirks {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        #[derive(Clone, Copy)]
        pub enum Quirk {
            $($(#[$doc])* $name,)*
        }

        const _: () = assert!([$(Quirk::$name),*].len() <= u64::BITS as usize);

        impl Quirk {
            fn from_name(name: &str) -> Option<Self> {
                match name {
                    $(stringify!($name) => Some(Self::$name),)*
                    _ => None,
                }
            }
        }
    };
}

quirks! {
    /// A call's `strict` does not reach a `complex` schema.
    ComplexIgnoresStrictOfCall,
    /// Input that is too deep is reported as if it contained itself.
    DepthIsReportedAsLoop,
    /// A key schema may turn the key of an extra into something other than a string.
    ExtraKeysMayBeAnyType,
    /// The hooks of a model's extras do not get its fields as `info.data`.
    ExtrasSeeNoFields,
    /// The value of an extra whose key is invalid is not validated.
    InvalidExtraKeyHidesValue,
    /// A model takes the extras of a JSON object before its fields, and does not validate their keys. A field's unused
    /// name or alias is no extra.
    JsonExtrasComeFirst,
    /// `PydanticUseDefault` from a model's field that has no default is a `SchemaError`, not a missing field.
    UseDefaultNeedsDefault,
    /// A dict's `max_length` is checked only after all of its entries are valid.
    DictLengthIsCheckedLast,
    /// The column of invalid UTF-8 in JSON is one further on.
    InvalidUtf8ColumnIsLater,
    /// There are no schemas or error types for `deque`, `Fraction`, `OrderedDict` and the like.
    FewerSchemaTypes,
    /// Under `Any`, `OrderedDict` and `Counter` are plain dicts, and `deque` and `Fraction` are unknown types.
    FewerInferredTypes,
    /// An enum's `_missing_` comes in the schema, and whatever it raises is an `enum` error.
    EnumTakesMissing,
    /// A default factory that takes the data is still called after a required field was missing.
    FactoriesRunAfterMissingField,
    /// `multiple_of` may be negative or not finite.
    MultipleOfMayBeNegative,
    /// `include` and `exclude` stop at a serializer function, even if it is not used.
    UnusedSerializerDropsFilters,
    /// The error about base64's last symbol gives it as a number.
    Base64ErrorsGiveNumbers,
    /// Errors about a UUID's text count positions from 1, and name the expected length.
    UuidErrorsCountFromOne,
    /// They also say which characters are allowed.
    UuidErrorsListCharacters,
    /// There is no `ascii_only`, no `polymorphic_serialization`, and no `exclude_if` for computed fields.
    FewerSchemaOptions,
    /// Only a `str`, or exactly an `int` or a `float`, converts to `complex`.
    ComplexTakesFewerTypes,
    /// `(sign, digits, exponent)` does not convert to `Decimal`.
    DecimalRefusesTuples,
    /// A member of a smart union that asks to be left out decides for the whole union.
    OmitEndsSmartUnion,
    /// `validate_strings` does not call a model's own `__init__`.
    StringsSkipCustomInit,
    /// The root of a schema is built afresh, even if its class has a validator and a serializer.
    RootIsNeverReused,
    /// A parsed UUID has `SafeUUID.safe` as its `is_safe`.
    UuidsAreMarkedSafe,
    /// `exclude_if` is not asked about a value that `exclude_defaults` leaves out.
    DefaultsSkipExcludeIf,
    /// Under `serialize_as_any`, a computed field is dumped by its value's own type.
    ComputedFieldsDumpAsAny,
    /// A union does not ask that a member's required fields be there, if the dump excludes anything.
    ExcludingSkipsFieldCount,
    /// JSON has `1e16` for `1e+16`.
    ExponentsHaveNoPlus,
    /// The keys of a dict under `Any` stay as they are in a dump to Python.
    InferredKeysAreKept,
    /// Outside unions, `to_json` writes an extra item by its own type, whatever its schema says.
    JsonTextInfersExtras,
    /// A tuple with too few items is dumped without a warning.
    ShortTuplesDumpSilently,
    /// A value that does not fit the member that its tag names is tried on all members. An unknown tag is no warning.
    TaggedDumpTriesAllMembers,
}

/// A bit for each quirk in force. With none, the answers are the newest core's.
static IN_FORCE: AtomicU64 = AtomicU64::new(0);

impl Quirk {
    #[inline]
    pub fn applies(self) -> bool {
        Quirks::in_force().has(self)
    }

    fn bit(self) -> u64 {
        1 << self as u32
    }
}

/// The quirks that were in force when a validator or a serializer was built.
#[derive(Clone, Copy)]
pub struct Quirks(u64);

impl Quirks {
    #[inline]
    pub fn in_force() -> Self {
        Self(IN_FORCE.load(Relaxed))
    }

    #[inline]
    pub fn has(self, quirk: Quirk) -> bool {
        self.0 & quirk.bit() != 0
    }
}

/// Puts exactly these quirks in force, for the whole process.
#[pyfunction(name = "_set_quirks")]
fn set_quirks(names: Vec<String>) -> PyResult<()> {
    let mut bits = 0;
    for name in names {
        bits |= Quirk::from_name(&name).ok_or_else(|| PyValueError::new_err(format!("unknown quirk '{name}'")))?.bit();
    }
    IN_FORCE.store(bits, Relaxed);
    Ok(())
}

pub fn export(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(set_quirks, module)?)
}
