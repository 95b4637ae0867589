//! What kind of thing a value is, when no schema says.

use pyo3::prelude::*;
use pyo3::types::{PyBool, PyByteArray, PyDict, PyFloat, PyFrozenSet, PyInt, PyList, PySet, PyString, PyTuple, PyType};

use crate::cpython::classes::reports_own_class;
use crate::cpython::containers::{exact, has_type};
use crate::cpython::objects::is_iterator;
use crate::errors::ignore_ordinary;
use crate::lazy;
use crate::once::intern;
use crate::quirks::Quirk;
use crate::schema::{CollectionKind, MappingKind, Name, Object};
use crate::serialize::class_cache::ClassCache;
use crate::serialize::types::scalars::Scalar;

#[derive(Clone, Copy, PartialEq)]
pub enum ObType {
    Scalar(Scalar),
    ByteArray,
    Tuple,
    Collection(CollectionKind),
    Mapping(MappingKind),
    /// It has a `__pydantic_serializer__`.
    Serializable,
    Dataclass,
    Enum,
    Pattern,
    /// URLs, paths and IP addresses, which are written as `str` gives them.
    Printed,
    Unknown,
}

/// Each class's position in [`REMEMBERED`]. Finding a kind takes up to thirty calls of `isinstance`.
/// The second cache is for the cores that infer fewer types.
static KINDS: [ClassCache; 2] = [const { ClassCache::new() }; 2];

/// The kinds that a class can be known to have. An unknown class may yet be registered with an abstract one.
const REMEMBERED: [ObType; 27] = {
    use crate::serialize::types::scalars::Scalar as S;
    use {CollectionKind as C, MappingKind as M, ObType::*};
    [
        Serializable,
        Enum,
        Printed,
        Pattern,
        Tuple,
        ByteArray,
        Scalar(S::Str),
        Scalar(S::Int),
        Scalar(S::Float),
        Scalar(S::Bytes),
        Scalar(S::Datetime),
        Scalar(S::Date),
        Scalar(S::Time),
        Scalar(S::Timedelta),
        Scalar(S::Complex),
        Scalar(S::Decimal),
        Scalar(S::Uuid),
        Scalar(S::Fraction),
        Collection(C::List),
        Collection(C::Set),
        Collection(C::FrozenSet),
        Collection(C::Deque),
        Collection(C::Generator),
        Mapping(M::Dict),
        Mapping(M::OrderedDict),
        Mapping(M::Counter),
        Mapping(M::FrozenDict),
    ]
};

/// Python's `hasattr`, except that any ordinary exception means no.
pub fn has_attribute<'py>(value: &Object<'py>, name: &Name<'py>) -> PyResult<bool> {
    Ok(ignore_ordinary(value.py(), value.hasattr(name))?.unwrap_or(false))
}

impl ObType {
    #[inline]
    pub fn of(value: &Object<'_>) -> PyResult<Self> {
        Ok(if exact::<PyDict>(value).is_some() {
            Self::Mapping(MappingKind::Dict)
        } else if exact::<PyList>(value).is_some() {
            Self::Collection(CollectionKind::List)
        } else if exact::<PyTuple>(value).is_some() {
            Self::Tuple
        } else {
            return Self::of_rarer(value);
        })
    }

    #[inline(never)]
    fn of_rarer(value: &Object<'_>) -> PyResult<Self> {
        let py = value.py();
        if let Some(kind) = Self::of_built_in(value) {
            return Ok(kind);
        }
        let entry = KINDS[usize::from(Quirk::FewerInferredTypes.applies())].entry(value);
        let known = entry.get().map(|position| REMEMBERED[position]);
        let remember = |kind| {
            if known.is_none()
                && entry.can_be_set()
                && (kind == Self::Serializable || reports_own_class(&value.get_type()))
            {
                REMEMBERED.iter().position(|&other| other == kind).inspect(|&position| entry.set(position));
            }
            kind
        };
        let is_exactly =
            |class: Option<&Bound<'_, PyType>>| class.is_some_and(|class| has_type(value, class.as_unbound()));
        let may_be = |scalar| known.is_none_or(|known| known == Self::Scalar(scalar));
        if may_be(Scalar::Decimal) && is_exactly(lazy::loaded::decimal(py)) {
            return Ok(remember(Self::Scalar(Scalar::Decimal)));
        }
        if may_be(Scalar::Uuid) && is_exactly(lazy::loaded::uuid(py)) {
            return Ok(remember(Self::Scalar(Scalar::Uuid)));
        }
        // An instance may have these attributes of its own, so its class does not decide.
        if !value.is_instance_of::<PyType>() {
            if has_attribute(value, intern!(py, "__pydantic_serializer__"))? {
                return Ok(remember(Self::Serializable));
            }
            if has_attribute(value, intern!(py, "__dataclass_fields__"))? {
                return Ok(Self::Dataclass);
            }
        }
        known.filter(|&known| known != Self::Serializable).map_or_else(|| Self::of_class(value).map(remember), Ok)
    }

    #[inline(never)]
    fn of_class(value: &Object<'_>) -> PyResult<Self> {
        let py = value.py();
        // As in pydantic-core, an enum with a metaclass of its own goes by its other bases, if it has any.
        if has_type(&value.get_type(), lazy::enum_meta(py)?.as_unbound()) {
            return Ok(Self::Enum);
        }
        if is_iterator(value) {
            return Ok(Self::Collection(CollectionKind::Generator));
        }
        Self::of_subclass(value)
    }

    fn of_built_in(value: &Object<'_>) -> Option<Self> {
        use pyo3::types::{PyBytes, PyDate, PyDateTime, PyDelta, PyTime};
        let py = value.py();
        let class = value.get_type_ptr();
        macro_rules! table {
            ($($builtin:ty => $kind:expr,)*) => {$(
                if class == <$builtin as pyo3::PyTypeInfo>::type_object_raw(py) {
                    return Some($kind);
                }
            )*};
        }
        table! {
            PyString => Self::Scalar(Scalar::Str),
            PyInt => Self::Scalar(Scalar::Int),
            PyFloat => Self::Scalar(Scalar::Float),
            PyBool => Self::Scalar(Scalar::Bool),
            pyo3::types::PyNone => Self::Scalar(Scalar::None),
            PyTuple => Self::Tuple,
            PyBytes => Self::Scalar(Scalar::Bytes),
            PySet => Self::Collection(CollectionKind::Set),
            PyFrozenSet => Self::Collection(CollectionKind::FrozenSet),
            PyDateTime => Self::Scalar(Scalar::Datetime),
            PyDate => Self::Scalar(Scalar::Date),
            PyTime => Self::Scalar(Scalar::Time),
            PyDelta => Self::Scalar(Scalar::Timedelta),
            pyo3::types::PyComplex => Self::Scalar(Scalar::Complex),
        }
        None
    }

    fn of_subclass(value: &Object<'_>) -> PyResult<Self> {
        use Scalar::*;
        let py = value.py();
        for scalar in [Str, Int, Float, Bytes, Datetime, Date, Time, Timedelta, Complex] {
            if scalar.accepts(value)? {
                return Ok(Self::Scalar(scalar));
            }
        }
        if value.is_instance_of::<PyTuple>() {
            return Ok(Self::Tuple);
        }
        if value.is_instance_of::<PyByteArray>() {
            return Ok(Self::ByteArray);
        }
        let knows_all = !Quirk::FewerInferredTypes.applies();
        let deque = knows_all.then_some(CollectionKind::Deque);
        for kind in [CollectionKind::List, CollectionKind::Set, CollectionKind::FrozenSet].into_iter().chain(deque) {
            if crate::serialize::types::list_set::accepts(kind, value)? {
                return Ok(Self::Collection(kind));
            }
        }
        for kind in [MappingKind::OrderedDict, MappingKind::Counter, MappingKind::Dict, MappingKind::FrozenDict] {
            if (knows_all || kind == MappingKind::Dict) && crate::serialize::types::dict::accepts(kind, value)? {
                return Ok(Self::Mapping(kind));
            }
        }
        if Url.accepts(value)? || MultiHostUrl.accepts(value)? || lazy::is_instance(value, lazy::loaded::path(py))? {
            return Ok(Self::Printed);
        }
        for scalar in [Decimal, Uuid].into_iter().chain(knows_all.then_some(Fraction)) {
            if scalar.accepts(value)? {
                return Ok(Self::Scalar(scalar));
            }
        }
        for (class, kind) in [
            (lazy::loaded::enum_base(py), Self::Enum),
            (lazy::loaded::pattern(py), Self::Pattern),
            (lazy::loaded::ipv4_address(py), Self::Printed),
            (lazy::loaded::ipv6_address(py), Self::Printed),
            (lazy::loaded::ipv4_network(py), Self::Printed),
            (lazy::loaded::ipv6_network(py), Self::Printed),
        ] {
            if lazy::is_instance(value, class)? {
                return Ok(kind);
            }
        }
        Ok(Self::Unknown)
    }
}
