//! The typed tree. It lives only while a validator or a serializer is built.

use pyo3::prelude::*;
use pyo3::types::{PyString, PyType};

use super::*;

pub type Object<'py> = Bound<'py, PyAny>;
pub type Name<'py> = Bound<'py, PyString>;
pub type Child<'py> = Box<Schema<'py>>;

pub struct Schema<'py> {
    /// The schema's `type`, for error messages.
    pub type_name: &'static str,
    pub node: Node<'py>,
    /// Read for `Purpose::Serialize` only.
    pub serialization: Option<Box<SerSchema<'py>>>,
    /// The serialization settings in force here; for a model or dataclass, those of its own config.
    pub ser_config: SerConfig,
}

/// One variant per schema type or family. Settings that only validation uses keep their defaults
/// for `Purpose::Serialize`, and the other way round.
pub enum Node<'py> {
    Invalid,
    Any,
    None,
    Bool {
        strict: bool,
    },
    /// This, `Float` and `Str` have `None` where nothing is set, as in most schemas.
    Int(Option<Box<Number<'py>>>),
    Float(Option<Box<Number<'py>>>),
    Decimal(Box<Number<'py>>),
    Fraction(Box<Number<'py>>),
    Complex {
        strict: bool,
    },
    Str(Option<Box<Str<'py>>>),
    Bytes(Bytes),
    Date(Box<Temporal<'py>>),
    Time(Box<Temporal<'py>>),
    Datetime(Box<Temporal<'py>>),
    Timedelta(Box<Temporal<'py>>),
    Uuid {
        strict: bool,
        version: Option<u8>,
    },
    Url(Box<Url>),
    Literal(Vec<Object<'py>>),
    Enum(Box<Enum<'py>>),
    MissingSentinel(Option<Child<'py>>),
    Ellipsis,
    IsInstance {
        class: Object<'py>,
        class_repr: Option<String>,
    },
    IsSubclass {
        class: Bound<'py, PyType>,
        class_repr: Option<String>,
    },
    Callable,
    /// list, deque, set, frozenset and generator.
    Collection(Box<Collection<'py>>),
    Tuple(Box<Tuple<'py>>),
    /// dict, frozendict, ordered-dict and counter.
    Mapping(Box<Mapping<'py>>),
    Function(Box<Function<'py>>),
    Default(Box<WithDefault<'py>>),
    Nullable(Child<'py>),
    Union(Box<Union<'py>>),
    TaggedUnion(Box<TaggedUnion<'py>>),
    Chain(Vec<Schema<'py>>),
    LaxOrStrict {
        strict: bool,
        lax_schema: Child<'py>,
        strict_schema: Child<'py>,
    },
    JsonOrPython {
        json: Child<'py>,
        python: Child<'py>,
    },
    Json(Option<Child<'py>>),
    CustomError {
        inner: Child<'py>,
        error: Option<Box<CustomError<'py>>>,
    },
    TypedDict(Box<Fields<'py>>),
    ModelFields(Box<Fields<'py>>),
    DataclassArgs(Box<Fields<'py>>),
    NamedTuple(Box<Fields<'py>>),
    Model(Box<Model<'py>>),
    Dataclass(Box<Dataclass<'py>>),
    Arguments(Box<Arguments<'py>>),
    ArgumentsV3(Box<Fields<'py>>),
    Call(Box<Call<'py>>),
    /// The inner schema of a `definitions` schema; its definitions are in [`Tree::definitions`].
    /// With the indexes of the definitions that it gives.
    Definitions(Child<'py>, Box<[usize]>),
    /// What could not be read for a serializer. It is an error only if no `serialization` takes its place.
    Faulty(Box<PyErr>),
    /// An index into [`Tree::definitions`].
    Ref(usize),
    /// A model or dataclass whose class already has a finished validator or serializer.
    Prebuilt(Box<Prebuilt<'py>>),
}

impl<'py> Schema<'py> {
    /// The node that is left when wrappers without effect, such as a union of one member, are taken off.
    pub fn collapsed(&self) -> &Node<'py> {
        let mut schema = self;
        loop {
            schema = match &schema.node {
                Node::Definitions(inner, _) => inner,
                Node::Chain(steps) if steps.len() == 1 => &steps[0],
                Node::Union(union) if union.auto_collapse && union.choices.len() == 1 => &union.choices[0].0,
                node => return node,
            };
        }
    }
}
