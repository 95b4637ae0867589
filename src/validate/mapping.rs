//! `dict`, `frozendict`, `ordered-dict` and `counter`.

use jiter::PartialMode;

use super::collection::BULK;
use super::fields::{Entries, is_mapping, key_location};
use super::lines::is_invalid;
use super::prelude::*;
use super::sequence::check_minimum;
use crate::cpython::containers::{DictItems, new_dict};
use crate::schema::{ContainerRules, MappingKind as Kind};

struct Mapping {
    kind: Kind,
    keys: Validator,
    values: Validator,
    rules: ContainerRules,
}

pub fn build(builder: &mut Builder<'_>, node: &schema::Mapping<'_>) -> PyResult<Validator> {
    let (keys, values) = (builder.or_any(node.keys.as_deref())?, builder.or_any(node.values.as_deref())?);
    Ok(Validator::new(Mapping { kind: node.kind, keys, values, rules: node.rules }))
}

impl Mapping {
    /// The schema's type, what errors call the container, and the error for an input of the wrong type.
    fn terms(&self) -> (&'static str, &'static str, Code) {
        match self.kind {
            Kind::Dict => ("dict", "Dictionary", Code::DictType),
            Kind::FrozenDict => ("frozendict", "Frozendict", Code::FrozenDictType),
            Kind::OrderedDict => ("ordered-dict", "OrderedDict", Code::OrderedDictType),
            Kind::Counter => ("counter", "Counter", Code::CounterType),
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
            if class.is_some() {
                state.floor(Exactness::Strict);
            }
            return Ok(match input {
                Input::Json(at) => state.document.members(at).map(Entries::Json),
                Input::Strings(object) => instance::<PyDict>(object).map(|dict| Entries::Strings(DictItems::new(dict))),
                _ => None,
            });
        };
        let is_own_type =
            class.map_or(Ok(instance::<PyDict>(object).is_some()), |class| object.get_type().is_subclass(class))?;
        if !is_own_type {
            if state.strict(self.rules.strict) || !is_mapping(object, state)? {
                return Ok(None);
            } else if class.is_some() {
                state.floor(Exactness::Lax);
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
        lines: &mut Lines,
        state: &mut State<'a, 'py>,
    ) -> ValResult<bool> {
        let partial = std::mem::replace(&mut state.partial, PartialMode::Off);
        let new_key = match key {
            Input::Key(at) if self.keys.shortcut() == Shortcut::Str => {
                state.floor(Exactness::Strict);
                state.objects().key(at).map(Bound::into_any)
            }
            _ => self.keys.validate(key, state),
        };
        let new_key = match new_key {
            Ok(new_key) => Some(new_key),
            Err(error) if matches!(error.failure(), Failure::Omit) => return Ok(true),
            Err(error) => {
                let error = error.with_location(intern!(state.py, "[key]"));
                lines.add_at(error, key_location(key, state)?, state)?;
                None
            }
        };
        state.partial = partial;
        // As in pydantic-core, the key after a failed value is still validated.
        if self.rules.fail_fast && !lines.is_empty() {
            return Ok(false);
        }
        match (self.values.validate(value, state), new_key) {
            (Ok(new_value), Some(new_key)) => {
                state.before_using(&new_key);
                Ok(output.set_item(new_key, new_value)?)
            }
            (Ok(_), None) => Ok(()),
            (Err(error), _) if partial.is_active() && is_invalid(&error) => Ok(()),
            (Err(error), _) => lines.add_at(error, key_location(key, state)?, state),
        }
        .map(|()| true)
    }

    fn gather<'a, 'py>(
        &'a self,
        mut entries: Entries<'_, 'py>,
        input: Input<'_, 'py>,
        lines: &mut Lines,
        state: &mut State<'a, 'py>,
    ) -> ValResult<Bound<'py, PyDict>> {
        let (output, partial) = (new_dict(state.py)?, state.partial);
        // Only a partial input needs to know which entry is the last.
        let mut ahead = if partial.is_active() { entries.next(state)? } else { None };
        loop {
            let entry = if partial.is_active() { ahead.take() } else { entries.next(state)? };
            let Some((key, value)) = entry else { break };
            if partial.is_active() {
                ahead = entries.next(state)?;
                state.partial = if ahead.is_none() { partial } else { PartialMode::Off };
            }
            if !self.entry((key.input(), value.input()), &output, lines, state)? {
                break;
            }
            if let Some(max) = self.rules.length.max.filter(|&max| output.len() > max) {
                return Err(state.invalid_with(Code::TooLong, (self.terms().1, max, None::<usize>), input));
            }
        }
        Ok(output)
    }
}

impl Rule for Mapping {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let Some(entries) = self.open(input, state)? else { return Err(state.invalid(self.terms().2, input)) };
        let mut lines = Lines::default();
        let output = if input.python().and_then(exact::<PyDict>).is_some_and(|dict| dict.len() >= BULK) {
            state.in_bulk(&self.values, |state| self.gather(entries, input, &mut lines, state))
        } else {
            self.gather(entries, input, &mut lines, state)
        };
        let output = output.map_err(|error| lines.abandon(error, state))?;
        lines.finish(state)?;
        check_minimum((self.terms().1, self.rules.length.min), output.len(), input, state)?;
        let Some(class) = self.class(state.py)? else { return Ok(output.into_any()) };
        state.before_user_code();
        Ok(class.call1((output,))?)
    }

    fn name(&self, namer: &mut Namer<'_, '_>) -> String {
        format!("{}[{}]", self.terms().0, namer.join([&self.keys, &self.values], ","))
    }

    fn children(&self) -> Children<'_> {
        smallvec![&self.keys, &self.values]
    }
}
