//! Named fields: finding their values in an input, and validating them in the order that the schema gives.

mod assignment;
mod cross_field;
mod document_order;
mod entries;
mod extras;
mod fast_path;
mod field;
mod json_keys;
mod older_cores;
mod record_classes;
mod screening;
mod source;
mod walk;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use ahash::AHashMap;
use pyo3::exceptions::PyValueError;

use super::prelude::*;
use crate::cpython::containers::{Slots, new_dict};
use crate::cpython::dict_template::DictTemplate;
use crate::cpython::fields_set::FieldMask;
use crate::cpython::instance::AttributeNames;
use crate::quirks::Quirk;
use crate::schema::Extra;
use cross_field::CrossFieldRules;
pub use cross_field::FieldsSetSource;
use document_order::UnknownKeys;
pub use entries::{Entries, is_mapping, key_location, strings_item};
pub use extras::{Leftover, UsedKeys};
pub use field::{Field, Mode, Path, PathRef};
use json_keys::JsonKeys;
pub use record_classes::was_noted_as_record;
pub use source::FieldSource;
pub use walk::RecordInput;

/// With up to so many fields, comparing a name with each is quicker than hashing it.
const FEW_FIELDS: usize = 12;

/// Which schema a set of fields belongs to. They behave differently in small ways, as they do in pydantic-core.
#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    Model,
    TypedDict,
    Dataclass,
    /// Parameters and named tuples, which walk their fields themselves.
    Parameters,
}

pub struct FieldSet {
    pub fields: Box<[Field]>,
    family: Family,
    quirks: Quirks,
    default_mode: Mode,
    has_aliases: bool,
    /// Whether no two fields have the same `key` or `second_key`.
    has_distinct_keys: bool,
    /// True if every field has one plain key and there are no cross-field rules, so the fast path applies.
    has_fast_path: bool,
    pub extra: Option<Extra>,
    pub extras: Option<Box<Extras>>,
    /// What the fast path does with the keys that are no field's.
    unknown_keys: UnknownKeys,
    rules: Option<Box<CrossFieldRules>>,
    reads_data: AtomicBool,
    /// The fields by which a union can tell cheaply that an input is not for this set.
    screened: Box<[usize]>,
    /// For each way of naming the fields, made on first use; `None` if they cannot be read in a document's order.
    json_keys: [OnceLock<Option<Box<JsonKeys>>>; 3],
    /// Where each field is by its name, made on first use if there are many.
    positions: OnceLock<Box<AHashMap<Box<str>, usize>>>,
    template: DictTemplate,
}

/// The schemas for the keys and values that are not fields.
pub struct Extras {
    pub keys: Option<Validator>,
    pub values: Option<Validator>,
}

/// The validated fields of one input.
#[derive(Default)]
pub struct Filled<'py> {
    /// One for each field; `None` if it has no value.
    pub values: Slots<'py>,
    /// The fields whose values the input gave.
    pub given: FieldMask,
    pub extra: Option<Bound<'py, PyDict>>,
    /// The dict that hooks saw as `info.data`. It is the result, with whatever they did to it.
    pub data: Option<Bound<'py, PyDict>>,
    /// How many of the fields have had their turn in `data`. The others are added only when someone could look.
    pub fields_in_data: usize,
}

impl FieldSet {
    pub fn new(builder: &mut Builder<'_>, node: &schema::Fields<'_>, family: Family) -> PyResult<Self> {
        use schema::Noun;
        let (mut fields, mode) = (Vec::with_capacity(node.fields.len()), Mode::by_default(node.naming));
        for field in &node.fields {
            let noun = match family {
                Family::Parameters if node.class.is_none() => Noun::Parameter,
                Family::Dataclass | Family::Parameters => Noun::ListedField,
                _ => Noun::Field,
            };
            let locate = |error| schema::field_error(schema::Purpose::Validate, noun, &field.name, error);
            Field::add(&mut fields, builder.build(&field.schema).map_err(locate)?, field, mode)?;
        }
        let keys = builder.optional(node.extras_keys_schema.as_deref().filter(|_| family == Family::Model))?;
        let values = builder.optional(node.extras_schema.as_deref())?;
        let (rules, has_aliases) =
            (CrossFieldRules::build(node)?, fields.iter().any(|field| !field.aliases.is_empty()));
        let are_keys_distinct = || {
            let mut seen = ahash::AHashSet::with_capacity(2 * fields.len());
            fields
                .iter()
                .flat_map(|field| field.second_key.iter().chain([&field.key]))
                .all(|key| seen.insert(key.as_ptr()))
        };
        let takes_extras_as_they_are = family == Family::Model
            && keys.is_none()
            && values.is_none()
            && !(has_aliases && Quirk::JsonExtrasComeFirst.applies());
        Ok(Self {
            family,
            quirks: Quirks::in_force(),
            default_mode: mode,
            has_aliases,
            has_distinct_keys: !has_aliases && family != Family::Dataclass || are_keys_distinct(),
            has_fast_path: crate::fast_paths::are_enabled()
                && rules.is_none()
                && (mode.by_alias || mode.by_name)
                && fields.iter().all(|field| field.init && field.first_path(mode).rest.is_empty()),
            extra: node.extra,
            unknown_keys: match node.extra {
                None | Some(Extra::Ignore) => UnknownKeys::Skipped,
                Some(Extra::Allow) if takes_extras_as_they_are => UnknownKeys::Kept,
                Some(_) => UnknownKeys::Listed,
            },
            extras: (keys.is_some() || values.is_some()).then(|| Box::new(Extras { keys, values })),
            rules,
            reads_data: AtomicBool::new(false),
            screened: if crate::fast_paths::are_enabled() {
                screening::choose_screened(&fields)
            } else {
                Box::default()
            },
            json_keys: Default::default(),
            positions: OnceLock::new(),
            template: DictTemplate::default(),
            fields: fields.into(),
        })
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.fields.iter().try_for_each(|field| visit.call(&field.shared_default))?;
        self.traverse_rules(visit)
    }

    pub fn children(&self) -> Children<'_> {
        let extras = self.extras.iter().flat_map(|extras| extras.keys.iter().chain(&extras.values));
        let mut children: Children<'_> = self.fields.iter().map(|field| &field.validator).collect();
        children.extend(extras);
        children
    }

    /// Notes whether anything below reads the data, and gives the effects that matter outside the set.
    pub fn effects(&self, below: Effects) -> Effects {
        self.reads_data.store(below.intersects(Effects::READS_DATA), Relaxed);
        let below = below | self.lookup_effects();
        // Extras, parameters and some defaults still see the name or the data from outside.
        let sees_out = matches!(self.family, Family::Parameters | Family::TypedDict)
            || self.fields.iter().any(|field| !field.init);
        if self.extras.is_some() || sees_out { below } else { below.difference(Effects::READS_DATA) }
    }

    /// The effects that say in which calls [`Self::mode`] raises.
    pub fn lookup_effects(&self) -> Effects {
        let Mode { by_alias, by_name, .. } = self.default_mode;
        Effects::NEEDS_NAMES.when(!by_alias)
            | Effects::NEEDS_ALIASES.when(!by_name)
            | Effects::MAY_RAISE.when(!by_alias && !by_name)
    }

    #[inline(always)]
    pub fn reads_data(&self) -> bool {
        self.reads_data.load(Relaxed)
    }

    pub fn default_mode(&self) -> Mode {
        self.default_mode
    }

    #[inline(always)]
    pub fn mode(&self, state: &State<'_, '_>) -> ValResult<Mode> {
        let default = self.default_mode();
        let by_alias = state.overrides.by_alias.unwrap_or(default.by_alias);
        let by_name = state.overrides.by_name.unwrap_or(default.by_name);
        if !by_alias && !by_name {
            return Err(PyValueError::new_err(
                "`validate_by_name` and `validate_by_alias` cannot both be set to `False`.",
            )
            .into());
        }
        Ok(Mode { by_alias, by_name, ..default })
    }

    #[inline(always)]
    pub fn extra_behavior(&self, state: &State<'_, '_>) -> Extra {
        state.overrides.extra.or(self.extra).unwrap_or(Extra::Ignore)
    }

    #[inline(always)]
    fn json_keys(&self, py: Python<'_>, mode: Mode) -> Option<&JsonKeys> {
        let way = if self.has_aliases && mode.by_alias { 1 + usize::from(mode.by_name) } else { 0 };
        self.json_keys[way].get_or_init(|| JsonKeys::new(py, &self.fields, mode).map(Box::new)).as_deref()
    }

    pub fn position(&self, name: &Bound<'_, PyString>) -> Option<usize> {
        if self.fields.len() > FEW_FIELDS {
            // Backwards, so that the first of two fields with one name stays.
            let names = self.fields.iter().enumerate().rev();
            let entry = |(index, field): (usize, &Field)| (field.name.bind(name.py()).to_string_lossy().into(), index);
            return self
                .positions
                .get_or_init(|| Box::new(names.map(entry).collect()))
                .get(name.to_str().ok()?)
                .copied();
        }
        let by_identity = self.fields.iter().position(|field| field.name.is(name));
        by_identity.or_else(|| {
            let wanted = name.to_str().ok()?;
            self.fields.iter().position(|field| field.name.bind(name.py()).to_str().is_ok_and(|text| text == wanted))
        })
    }

    pub fn names<'py>(&self, py: Python<'py>) -> AttributeNames<'py> {
        self.fields.iter().map(|field| field.name.bind(py).clone()).collect()
    }

    /// How many arguments may be passed by position.
    pub fn positional_count(&self) -> usize {
        self.fields.iter().filter(|field| super::types::arguments::is_positional(field)).count()
    }

    /// Adds the values of the fields before `end` to the dict that hooks see, if there is one.
    #[inline(always)]
    fn update_data(&self, filled: &mut Filled<'_>, end: usize) -> PyResult<()> {
        let Some(data) = &filled.data else { return Ok(()) };
        let start = std::mem::replace(&mut filled.fields_in_data, end);
        for (field, value) in self.fields[start..end].iter().zip(&filled.values[start..end]) {
            if let (Some(value), false) = (value, field.init_only) {
                data.set_item(field.name.bind(data.py()), value)?;
            }
        }
        Ok(())
    }

    /// The values by name, apart from the extras.
    pub fn to_dict<'py>(&self, py: Python<'py>, filled: &mut Filled<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.update_data(filled, self.fields.len())?;
        if let Some(data) = filled.data.take() {
            return Ok(data);
        }
        let (names, values) = (self.fields.iter().map(|field| &field.name), &mut filled.values[..]);
        if values.iter().all(Option::is_some)
            && let Some(template) = self.template.get(py, names.clone())?
        {
            return template.filled(values);
        }
        let dict = new_dict(py)?;
        for (name, value) in names.zip(values) {
            if let Some(value) = value.take() {
                dict.set_item(name, value)?;
            }
        }
        Ok(dict)
    }
}
