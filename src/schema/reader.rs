//! The walk over schema dicts: dispatch on `type`, definitions, and saying where a bad schema is bad.

use ahash::AHashMap;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use super::keys::{get, key, need};
use super::*;
use crate::cpython::containers::exact;
use crate::cpython::dicts;
use crate::cpython::stack::StackLimit;
use crate::cpython::strings::{ascii, text};
use crate::errors::{is_fatal, schema_error};
use crate::once::intern;

/// Deep enough for any real schema, and shallow enough to drop the result on a 128 KiB stack.
const MAX_DEPTH: usize = 500;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Validate,
    Serialize,
}

pub struct Tree<'py> {
    pub root: Schema<'py>,
    /// Each definition with its `ref`. Following references alone never leads round in a circle.
    pub definitions: Vec<(String, Schema<'py>)>,
    /// The indexes of the definitions, in the order in which the schema gives them.
    pub reading_order: Vec<usize>,
}

/// The config in force for a part of the schema.
#[derive(Clone)]
pub(super) struct Scope<'py> {
    pub config: Keys<'py>,
    pub ser_config: SerConfig,
    /// Whether the config has a setting for validating an `int`, a `float` or a `str`.
    pub sets_scalars: bool,
}

pub(super) struct Reader<'py> {
    pub purpose: Purpose,
    pub find_prebuilt: Option<FindPrebuilt>,
    inspect: Option<Inspect>,
    definitions: Vec<(String, Option<Schema<'py>>)>,
    definition_indexes: AHashMap<String, usize>,
    reading_order: Vec<usize>,
    /// The lists of definitions met so far, as they were given.
    pub definition_lists: Vec<Bound<'py, PyList>>,
    /// Addresses of the dicts being read, outermost first.
    ancestors: Vec<usize>,
    /// Set when the schema contains itself or is too deep, so that no other branch is tried.
    is_hopeless: bool,
    stack: StackLimit,
}

/// Looks for errors in a part of a schema as soon as it is read.
pub type Inspect = for<'py> fn(Python<'py>, &Node<'py>) -> PyResult<()>;

/// Reads a schema. `find_prebuilt` is `None` where finished classes must not be reused.
pub fn read<'py>(
    schema: &Object<'py>,
    config: Option<&Bound<'py, PyDict>>,
    purpose: Purpose,
    find_prebuilt: Option<FindPrebuilt>,
) -> PyResult<Tree<'py>> {
    read_inspecting(schema, config, purpose, (find_prebuilt, None))
}

/// As [`read`]. With `inspect`, the error that is reported is the first in the schema's order, whether reading or
/// `inspect` finds it.
pub fn read_inspecting<'py>(
    schema: &Object<'py>,
    config: Option<&Bound<'py, PyDict>>,
    purpose: Purpose,
    (find_prebuilt, inspect): (Option<FindPrebuilt>, Option<Inspect>),
) -> PyResult<Tree<'py>> {
    let mut reader = Reader {
        purpose,
        find_prebuilt,
        inspect,
        definitions: Vec::new(),
        definition_indexes: AHashMap::new(),
        reading_order: Vec::new(),
        definition_lists: Vec::new(),
        ancestors: Vec::new(),
        is_hopeless: false,
        stack: StackLimit::current(),
    };
    let scope = reader.scope(Keys::new(schema.py(), config.cloned()))?;
    let root = reader.schema(schema, &scope)?;
    let mut definitions = Vec::with_capacity(reader.definitions.len());
    for (name, schema) in reader.definitions {
        // A serializer may never use this reference, so it raises only when it builds it.
        let unused = || Schema { type_name: "any", node: Node::Any, serialization: None, ser_config: scope.ser_config };
        let Some(schema) = schema.or_else(|| (purpose == Purpose::Serialize).then(unused)) else {
            return Err(schema_error(format!("Definitions error: definition `{name}` was never filled")));
        };
        definitions.push((name, schema));
    }
    refuse_empty_cycles(&definitions)?;
    Ok(Tree { root, definitions, reading_order: reader.reading_order })
}

/// Wraps an error met while building a schema of the given type, so that the nesting says where it is.
pub fn read_error(py: Python<'_>, purpose: Purpose, type_name: &str, error: PyErr) -> PyErr {
    if is_fatal(py, &error) {
        return error;
    }
    schema_error(match purpose {
        Purpose::Validate => format!("Error building \"{type_name}\" validator:\n  {error}"),
        Purpose::Serialize => format!("Error building `{type_name}` serializer:\n  {error}"),
    })
}

fn refuse_empty_cycles(definitions: &[(String, Schema<'_>)]) -> PyResult<()> {
    fn target(mut schema: &Schema<'_>) -> Option<usize> {
        loop {
            match &schema.node {
                Node::Definitions(inner, _) => schema = inner,
                Node::Ref(index) => return Some(*index),
                _ => return None,
            }
        }
    }
    let mut reached_from = vec![None; definitions.len()];
    for start in 0..definitions.len() {
        let mut next = Some(start);
        while let Some(index) = next {
            let (name, schema) = &definitions[index];
            match reached_from[index].replace(start) {
                Some(earlier) if earlier == start => {
                    return Err(schema_error(format!("Definitions error: definition `{name}` only refers to itself")));
                }
                Some(_) => break,
                None => next = target(schema),
            }
        }
    }
    Ok(())
}

type ReadNode = for<'py> fn(&mut Reader<'py>, &Keys<'py>, &Scope<'py>) -> PyResult<Node<'py>>;

macro_rules! schema_types {
    ($($name:literal => $read:expr,)*) => {
        fn schema_type(name: &str) -> Option<(&'static str, ReadNode)> {
            match name {
                $($name => Some(($name, $read)),)*
                _ => None,
            }
        }
    };
}

schema_types! {
    "invalid" => |_, _, _| Ok(Node::Invalid),
    "any" => |_, _, _| Ok(Node::Any),
    "none" => |_, _, _| Ok(Node::None),
    "bool" => |reader, keys, scope| Ok(Node::Bool { strict: reader.strict(keys, scope)? }),
    "int" => |reader, keys, scope| {
        reader.has_settings(keys, scope).then(|| reader.number(keys, scope)).transpose().map(Node::Int)
    },
    "float" => |reader, keys, scope| {
        reader.has_settings(keys, scope).then(|| reader.float(keys, scope)).transpose().map(Node::Float)
    },
    "decimal" => |reader, keys, scope| reader.decimal(keys, scope).map(Node::Decimal),
    "fraction" => |reader, keys, scope| reader.number(keys, scope).map(Node::Fraction),
    "complex" => |reader, keys, scope| Ok(Node::Complex { strict: reader.strict(keys, scope)? }),
    "str" => |reader, keys, scope| {
        reader.has_settings(keys, scope).then(|| reader.str(keys, scope)).transpose().map(Node::Str)
    },
    "bytes" => |reader, keys, scope| reader.bytes(keys, scope),
    "date" => |reader, keys, scope| reader.temporal(keys, scope).map(Node::Date),
    "time" => |reader, keys, scope| reader.temporal(keys, scope).map(Node::Time),
    "datetime" => |reader, keys, scope| reader.temporal(keys, scope).map(Node::Datetime),
    "timedelta" => |reader, keys, scope| reader.temporal(keys, scope).map(Node::Timedelta),
    "uuid" => |reader, keys, scope| reader.uuid(keys, scope),
    "url" => |reader, keys, scope| reader.url(keys, scope, false),
    "multi-host-url" => |reader, keys, scope| reader.url(keys, scope, true),
    "literal" => |_, keys, _| Ok(Node::Literal(items(need!(keys, "expected")))),
    "enum" => |reader, keys, scope| reader.enumeration(keys, scope),
    "missing-sentinel" => |reader, keys, scope| {
        reader.optional_child(keys, key!(keys, "schema"), scope).map(Node::MissingSentinel)
    },
    "ellipsis" => |_, _, _| Ok(Node::Ellipsis),
    "is-instance" => |reader, keys, _| reader.is_instance(keys),
    "is-subclass" => |reader, keys, _| reader.is_subclass(keys),
    "callable" => |_, _, _| Ok(Node::Callable),
    "list" => |reader, keys, scope| reader.collection(keys, scope, CollectionKind::List),
    "deque" => |reader, keys, scope| reader.collection(keys, scope, CollectionKind::Deque),
    "set" => |reader, keys, scope| reader.collection(keys, scope, CollectionKind::Set),
    "frozenset" => |reader, keys, scope| reader.collection(keys, scope, CollectionKind::FrozenSet),
    "generator" => |reader, keys, scope| reader.collection(keys, scope, CollectionKind::Generator),
    "tuple" => |reader, keys, scope| reader.tuple(keys, scope),
    "named-tuple" => |reader, keys, scope| reader.named_tuple(keys, scope),
    "dict" => |reader, keys, scope| reader.mapping(keys, scope, MappingKind::Dict),
    "frozendict" => |reader, keys, scope| reader.mapping(keys, scope, MappingKind::FrozenDict),
    "ordered-dict" => |reader, keys, scope| reader.mapping(keys, scope, MappingKind::OrderedDict),
    "counter" => |reader, keys, scope| reader.mapping(keys, scope, MappingKind::Counter),
    "function-before" => |reader, keys, scope| reader.function(keys, scope, FunctionMode::Before),
    "function-after" => |reader, keys, scope| reader.function(keys, scope, FunctionMode::After),
    "function-wrap" => |reader, keys, scope| reader.function(keys, scope, FunctionMode::Wrap),
    "function-plain" => |reader, keys, scope| reader.function(keys, scope, FunctionMode::Plain),
    "default" => |reader, keys, scope| reader.with_default(keys, scope),
    "nullable" => |reader, keys, scope| reader.inner(keys, scope).map(Node::Nullable),
    "union" => |reader, keys, scope| reader.union(keys, scope),
    "tagged-union" => |reader, keys, scope| reader.tagged_union(keys, scope),
    "chain" => |reader, keys, scope| reader.schemas(need!(keys, "steps"), scope).map(Node::Chain),
    "lax-or-strict" => |reader, keys, scope| reader.lax_or_strict(keys, scope),
    "json-or-python" => |reader, keys, scope| reader.json_or_python(keys, scope),
    "json" => |reader, keys, scope| reader.optional_child(keys, key!(keys, "schema"), scope).map(Node::Json),
    "custom-error" => |reader, keys, scope| reader.custom_error_schema(keys, scope),
    "typed-dict" => |reader, keys, scope| reader.typed_dict(keys, scope),
    "model-fields" => |reader, keys, scope| reader.model_fields(keys, scope),
    "model" => |reader, keys, scope| reader.model(keys, scope),
    "dataclass-args" => |reader, keys, scope| reader.dataclass_args(keys, scope),
    "dataclass" => |reader, keys, scope| reader.dataclass(keys, scope),
    "arguments" => |reader, keys, scope| reader.arguments(keys, scope),
    "arguments-v3" => |reader, keys, scope| reader.arguments_v3(keys, scope),
    "call" => |reader, keys, scope| reader.call(keys, scope),
    "definitions" => |reader, keys, scope| reader.definitions(keys, scope),
    "definition-ref" => |reader, keys, _| Ok(Node::Ref(reader.definition_index(need!(keys, "schema_ref")))),
}

#[derive(Clone, Copy)]
enum BareScalar {
    Int,
    Float,
    Str,
}

/// The type of a schema such as `{"type": "int"}`, in which most fields end. It may have metadata.
fn bare_scalar(schema: &Object<'_>) -> Option<BareScalar> {
    let has_metadata = |dict| matches!(dicts::get(dict, intern!(schema.py(), "metadata")), Ok(Some(_)));
    let dict = exact::<PyDict>(schema).filter(|dict| dict.len() == 1 || dict.len() == 2 && has_metadata(dict))?;
    let name = dicts::get(dict, intern!(dict.py(), "type")).ok()??;
    match ascii(exact(&name)?)? {
        "int" => Some(BareScalar::Int),
        "float" => Some(BareScalar::Float),
        "str" => Some(BareScalar::Str),
        _ => None,
    }
}

pub(super) fn items(list: Bound<'_, PyList>) -> Vec<Object<'_>> {
    list.iter().collect()
}

impl<'py> Reader<'py> {
    /// Whether the dict that is being read is the whole schema.
    pub fn is_at_root(&self) -> bool {
        self.ancestors.len() == 1
    }

    pub fn validating(&self) -> bool {
        self.purpose == Purpose::Validate
    }

    /// The keys for a setting that only a validator has. A serializer finds none, and so never rejects one.
    pub fn if_validating(&self, keys: &Keys<'py>) -> Keys<'py> {
        if self.validating() { keys.clone() } else { Keys::new(keys.py(), None) }
    }

    pub fn scope(&self, config: Keys<'py>) -> PyResult<Scope<'py>> {
        let ser_config = if self.validating() { SerConfig::default() } else { SerConfig::read(&config)? };
        Ok(Scope { sets_scalars: self.validating() && scalars::has_scalar_setting(&config)?, config, ser_config })
    }

    pub fn strict(&self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<bool> {
        Ok(self.validating() && get!(keys, "strict", scope.config, "strict").unwrap_or(false))
    }

    /// Inlined so that a bare scalar is written straight to its place, which costs less than moving it there.
    #[inline(always)]
    pub fn schema(&mut self, object: &Object<'py>, scope: &Scope<'py>) -> PyResult<Schema<'py>> {
        let may_be_bare = !scope.sets_scalars && self.ancestors.len() < MAX_DEPTH;
        let (type_name, node) = match may_be_bare.then(|| bare_scalar(object)).flatten() {
            Some(BareScalar::Int) => ("int", Node::Int(None)),
            Some(BareScalar::Float) => ("float", Node::Float(None)),
            Some(BareScalar::Str) => ("str", Node::Str(None)),
            None => return self.any_schema(object, scope),
        };
        Ok(Schema { type_name, node, serialization: None, ser_config: scope.ser_config })
    }

    fn any_schema(&mut self, object: &Object<'py>, scope: &Scope<'py>) -> PyResult<Schema<'py>> {
        let address = object.as_ptr() as usize;
        if self.ancestors.contains(&address) {
            self.is_hopeless = true;
            return Err(schema_error("The schema contains itself; use `definitions` and `definition-ref` instead"));
        }
        if self.ancestors.len() >= MAX_DEPTH || self.stack.is_reached() {
            self.is_hopeless = true;
            return Err(schema_error("The schema is nested too deeply"));
        }
        self.ancestors.push(address);
        let schema = self.typed(&Keys::of(object)?, scope);
        self.ancestors.pop();
        schema.or_else(|error| {
            Ok(Schema {
                type_name: "invalid",
                node: self.postpone(object.py(), error)?,
                serialization: None,
                ser_config: scope.ser_config,
            })
        })
    }

    fn postpone(&self, py: Python<'py>, error: PyErr) -> PyResult<Node<'py>> {
        if self.validating() || self.is_hopeless || is_fatal(py, &error) {
            Err(error)
        } else {
            Ok(Node::Faulty(Box::new(error)))
        }
    }

    fn typed(&mut self, keys: &Keys<'py>, outer: &Scope<'py>) -> PyResult<Schema<'py>> {
        let name: Name<'py> = need!(keys, "type");
        let Some((type_name, read_node)) = schema_type(text(&name)?) else {
            return Err(schema_error(match self.purpose {
                Purpose::Validate => format!("Unknown schema type: \"{name}\""),
                Purpose::Serialize => format!("Unknown serialization schema type: `{name}`"),
            }));
        };
        if type_name == "invalid" && self.validating() {
            return Err(schema_error("Cannot construct schema with `InvalidSchema` member."));
        }
        let serialization = if self.validating() { None } else { self.serialization(keys, outer)? };
        let purpose = self.purpose;
        let locate = |error| read_error(keys.py(), purpose, type_name, error);
        // These types never inherit a config, except that pydantic-core's serializer ignores a typed dict's own.
        let own;
        let scope = if matches!(type_name, "model" | "dataclass") || type_name == "typed-dict" && self.validating() {
            let config = keys.get(key!(keys, "config")).map_err(locate)?;
            own = self.scope(Keys::new(keys.py(), config)).map_err(locate)?;
            &own
        } else {
            outer
        };
        let node = read_node(self, keys, scope).or_else(|error| self.postpone(keys.py(), locate(error)))?;
        self.inspect.map_or(Ok(()), |inspect| inspect(keys.py(), &node)).map_err(locate)?;
        Ok(Schema { type_name, node, serialization, ser_config: scope.ser_config })
    }

    pub fn schemas(&mut self, list: Bound<'py, PyList>, scope: &Scope<'py>) -> PyResult<Vec<Schema<'py>>> {
        let mut schemas = Vec::with_capacity(list.len());
        for item in list {
            schemas.push(self.schema(&item, scope)?);
        }
        Ok(schemas)
    }

    pub fn child(&mut self, keys: &Keys<'py>, key: &Name<'py>, scope: &Scope<'py>) -> PyResult<Child<'py>> {
        self.schema(&keys.need(key)?, scope).map(Box::new)
    }

    /// The required child under the key `schema`.
    pub fn inner(&mut self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Child<'py>> {
        self.child(keys, key!(keys, "schema"), scope)
    }

    pub fn optional_child(
        &mut self,
        keys: &Keys<'py>,
        key: &Name<'py>,
        scope: &Scope<'py>,
    ) -> PyResult<Option<Child<'py>>> {
        keys.raw(key)?.map(|child| self.schema(&child, scope).map(Box::new)).transpose()
    }

    fn definition_index(&mut self, name: String) -> usize {
        *self.definition_indexes.entry(name).or_insert_with_key(|name| {
            self.definitions.push((name.clone(), None));
            self.definitions.len() - 1
        })
    }

    fn definitions(&mut self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Node<'py>> {
        let mut indexes = Vec::new();
        let list: Bound<'py, PyList> = need!(keys, "definitions");
        self.definition_lists.push(list.clone());
        for definition in items(list) {
            let definition_keys = Keys::of(&definition)?;
            let index = self.definition_index(need!(definition_keys, "ref"));
            let schema = self.schema(&definition, scope)?;
            let (name, slot) = &mut self.definitions[index];
            if slot.replace(schema).is_some() {
                return Err(schema_error(format!("Duplicate ref: `{name}`")));
            }
            self.reading_order.push(index);
            indexes.push(index);
        }
        Ok(Node::Definitions(self.inner(keys, scope)?, indexes.into()))
    }
}
