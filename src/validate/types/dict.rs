//! `dict`, `frozendict`, `ordered-dict` and `counter`.

use jiter::PartialMode;

use crate::cpython::containers::{DictItems, copy_dict_if, new_dict};
use crate::input::json::Members;
use crate::schema::{ContainerConstraints, MappingKind as Kind};
use crate::validate::error_collector::is_invalid;
use crate::validate::fields::{Entries, is_mapping, key_location};
use crate::validate::prelude::*;
use crate::validate::support::sequence::{ContainerTerms, check_minimum};

struct Mapping {
    kind: Kind,
    keys: Validator,
    values: Validator,
    constraints: ContainerConstraints,
    /// Whether the keys, and the values, may be anything.
    is_any: (bool, bool),
    /// Whether it is a `dict` with no settings, so the fast paths apply.
    has_fast_path: bool,
    /// The `max_length` that stops the reading, and the one that is checked afterwards.
    early_max: Option<usize>,
    late_max: Option<usize>,
}

pub fn build(builder: &mut Builder<'_>, node: &schema::Mapping<'_>) -> PyResult<Validator> {
    let (keys, values) = (builder.or_any(node.keys.as_deref())?, builder.or_any(node.values.as_deref())?);
    let is_any =
        |part: &Option<schema::Child<'_>>| part.as_ref().is_none_or(|part| matches!(part.node, schema::Node::Any));
    let kind = node.kind;
    let constraints = node.constraints;
    let is_any = (is_any(&node.keys), is_any(&node.values));
    let has_fast_path = crate::fast_paths::are_enabled()
        && kind == Kind::Dict
        && constraints.length.is_free()
        && !constraints.fail_fast;
    let late_max = constraints.length.max.filter(|_| Quirk::DictLengthIsCheckedLast.applies());
    let early_max = constraints.length.max.filter(|_| late_max.is_none());
    Ok(Validator::new(Mapping { kind, keys, values, constraints, is_any, has_fast_path, early_max, late_max }))
}

impl Mapping {
    fn terms(&self) -> ContainerTerms {
        match self.kind {
            Kind::Dict => ContainerTerms { schema_type: "dict", noun: "Dictionary", wrong_type: ErrorType::DictType },
            Kind::FrozenDict => {
                ContainerTerms { schema_type: "frozendict", noun: "Frozendict", wrong_type: ErrorType::FrozenDictType }
            }
            Kind::OrderedDict => ContainerTerms {
                schema_type: "ordered-dict",
                noun: "OrderedDict",
                wrong_type: ErrorType::OrderedDictType,
            },
            Kind::Counter => {
                ContainerTerms { schema_type: "counter", noun: "Counter", wrong_type: ErrorType::CounterType }
            }
        }
    }

    /// The class of the result, unless that is `dict`.
    #[inline(always)]
    fn class<'py>(&self, py: Python<'py>) -> PyResult<Option<&'py Bound<'py, PyType>>> {
        match self.kind {
            Kind::Dict => Ok(None),
            Kind::FrozenDict => lazy::frozendict(py).map(Some),
            Kind::OrderedDict => lazy::ordered_dict(py).map(Some),
            Kind::Counter => lazy::counter(py).map(Some),
        }
    }

    #[inline(always)]
    fn open<'i, 'a: 'i, 'py>(
        &self,
        input: Input<'i, 'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<Option<Entries<'i, 'py>>> {
        let class = self.class(state.py)?;
        let Input::Python(object) = input else {
            let entries = match input {
                Input::Json(at) => state.document.members(at).map(Entries::Json),
                Input::Strings(object) => instance::<PyDict>(object).map(|dict| Entries::Strings(DictItems::new(dict))),
                _ => None,
            };
            if class.is_some() && entries.is_some() {
                state.floor_exactness(Exactness::Strict);
            }
            return Ok(entries);
        };
        let is_own_type =
            class.map_or(Ok(instance::<PyDict>(object).is_some()), |class| object.get_type().is_subclass(class))?;
        if !is_own_type {
            if state.strict(self.constraints.strict) || !is_mapping(object, state)? {
                return Ok(None);
            } else if class.is_some() {
                state.floor_exactness(Exactness::Lax);
            }
        }
        Entries::of_mapping(object, state).map(Some)
    }

    /// Validates one entry into `output`, and says whether to go on. The value's errors are dropped if it may be cut short.
    #[inline(always)]
    fn entry<'a, 'py>(
        &'a self,
        (key, value): (Input<'_, 'py>, Input<'_, 'py>),
        output: &Bound<'py, PyDict>,
        errors: &mut ErrorCollector,
        state: &mut State<'a, 'py>,
    ) -> ValResult<bool> {
        let partial = std::mem::replace(&mut state.partial, PartialMode::Off);
        let new_key = match key {
            Input::Key(at) if self.keys.json_fast_path() == JsonFastPath::Str => {
                state.floor_exactness(Exactness::Strict);
                state.objects().key(at).map(Bound::into_any)
            }
            _ => self.keys.validate(key, state),
        };
        let new_key = match new_key {
            Ok(new_key) => Some(new_key),
            Err(error) if matches!(error.failure(), Failure::Omit) => return Ok(true),
            Err(error) => {
                let error = error.with_location(intern!(state.py, "[key]"));
                errors.add_at(error, key_location(key, state)?, state)?;
                None
            }
        };
        state.partial = partial;
        // As in pydantic-core, the key after a failed value is still validated.
        if self.constraints.fail_fast && !errors.is_empty() {
            return Ok(false);
        }
        match (self.values.validate(value, state), new_key) {
            (Ok(new_value), Some(new_key)) => Ok(output.set_item(new_key, new_value)?),
            (Ok(_), None) => Ok(()),
            (Err(error), _) if partial.is_active() && is_invalid(&error) => Ok(()),
            (Err(error), _) => errors.add_at(error, key_location(key, state)?, state),
        }
        .map(|()| true)
    }

    fn validate_entries<'a, 'py>(
        &'a self,
        mut entries: Entries<'_, 'py>,
        input: Input<'_, 'py>,
        errors: &mut ErrorCollector,
        state: &mut State<'a, 'py>,
    ) -> ValResult<Bound<'py, PyDict>> {
        let (output, partial) = (new_dict(state.py)?, state.partial);
        // Only a partial input needs to know which entry is the last.
        let last_offset = state.last_offset_if_partial(input);
        let mut ahead = None;
        while let Some((key, value)) = ahead.take().unwrap_or_else(|| entries.next(state))? {
            if partial.is_active() {
                let is_last = match (&value, last_offset) {
                    (Item::Json(at), Some(last)) => *at == last,
                    _ => matches!(ahead.insert(entries.next(state)), Ok(None)),
                };
                state.partial = if is_last { partial } else { PartialMode::Off };
            }
            if !self.entry((key.input(), value.input()), &output, errors, state)? {
                break;
            }
            if let Some(max) = self.early_max.filter(|&max| output.len() > max) {
                return Err(state.invalid_with(ErrorType::TooLong, (self.terms().noun, max, None::<usize>), input));
            }
        }
        Ok(output)
    }

    /// Whether every entry is valid as it stands, so that a copy is the result.
    fn passes_whole(&self, dict: &Bound<'_, PyDict>) -> bool {
        let (any_key, any_value) = self.is_any;
        let passes = |(key, value)| (any_key || self.keys.passes(&key)) && (any_value || self.values.passes(&value));
        any_key && any_value || DictItems::new(dict).all(|entry| entry.is_ok_and(passes))
    }

    /// Reads an object whose keys need no validating.
    fn read_object<'a, 'py>(&'a self, mut members: Members<'_, '_>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let (output, mut errors) = (new_dict(state.py)?, ErrorCollector::default());
        while let Some(key_at) = members.next_key()? {
            state.floor_exactness(Exactness::Strict);
            let key = state.objects().key(key_at)?;
            match self.values.read_json(members.value_after(state.document.end_of(key_at)?)?, state) {
                Ok(value) => output.set_item(key, value)?,
                Err(error) => errors.add_at(error, key, state)?,
            }
        }
        errors.finish(state)?;
        Ok(output.into_any())
    }

    #[inline(never)]
    fn validate_general<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let Some(entries) = self.open(input, state)? else { return Err(state.invalid(self.terms().wrong_type, input)) };
        let mut errors = ErrorCollector::default();
        let output = self.validate_entries(entries, input, &mut errors, state);
        let output = output.map_err(|error| errors.abandon(error, state))?;
        errors.finish(state)?;
        check_minimum((self.terms().noun, self.constraints.length.min), output.len(), input, state)?;
        if let Some(max) = self.late_max.filter(|&max| output.len() > max) {
            return Err(state.invalid_with(ErrorType::TooLong, (self.terms().noun, max, output.len()), input));
        }
        let Some(class) = self.class(state.py)? else { return Ok(output.into_any()) };
        Ok(class.call1((output,))?)
    }
}

impl TypeValidator for Mapping {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        match input {
            _ if !self.has_fast_path || state.partial.is_active() => {}
            Input::Json(at) if self.is_any.0 || self.keys.json_fast_path() == JsonFastPath::Str => {
                if let Some(members) = state.document.members(at) {
                    return self.read_object(members, state);
                }
            }
            Input::Python(object) if state.replays.recordings.is_none() => {
                if let Some(dict) = exact::<PyDict>(object)
                    && let Some(copy) = copy_dict_if(dict, self.is_any.0, |dict| self.passes_whole(dict))?
                {
                    if self.is_any != (false, false) && !copy.is_empty() {
                        state.floor_exactness(Exactness::Strict);
                    }
                    return Ok(copy.into_any());
                }
            }
            _ => {}
        }
        self.validate_general(input, state)
    }

    fn name(&self, namer: &mut Namer<'_>) -> String {
        format!("{}[{}]", self.terms().schema_type, namer.join([&self.keys, &self.values], ","))
    }

    fn children(&self) -> Children<'_> {
        smallvec![&self.keys, &self.values]
    }
}
