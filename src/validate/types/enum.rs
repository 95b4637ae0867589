//! `enum`.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::types::{PyFloat, PyInt};

use super::literal::Lookup;
use crate::cpython::objects::new_float;
use crate::cpython::recursion::within_stack;
use crate::errors::{ignore_ordinary, list_choices, printable_repr};
use crate::input::text::StrMode;
use crate::input::{self, Coerced};
use crate::schema::EnumValues;
use crate::validate::error_collector::is_invalid;
use crate::validate::names::class_label;
use crate::validate::prelude::*;
use crate::validate::state::attach_offset;

struct Enum {
    class: Py<PyType>,
    label: String,
    members: Box<[Py<PyAny>]>,
    lookup: Lookup,
    values: EnumValues,
    strict: bool,
    /// True if the class has its own code, such as `_missing_`, for values that match no member.
    has_missing: bool,
    error: ErrorKind,
    fallback: Fallback,
}

/// Who is asked about a value that is no member's.
enum Fallback {
    Class,
    /// The class and then the schema's `missing`, as older cores do.
    ClassThenMissing(Option<Py<PyAny>>),
}

pub fn build(node: &schema::Enum<'_>) -> PyResult<Validator> {
    let py = node.class.py();
    let values =
        node.members.iter().map(|member| member.getattr(intern!(py, "value"))).collect::<PyResult<Vec<_>>>()?;
    let expected = list_choices(values.iter().map(printable_repr).collect::<PyResult<_>>()?);
    let missing = |class: &Bound<'_, PyType>| {
        class
            .getattr(intern!(py, "_missing_"))
            .and_then(|method| method.getattr(intern!(py, "__func__")))
            .ok()
            .map(Bound::unbind)
    };
    let validator = Enum {
        class: node.class.clone().unbind(),
        label: class_label(&node.class, node.class_repr.as_ref())?,
        members: node.members.iter().map(|member| member.clone().unbind()).collect(),
        lookup: Lookup::new(py, values.iter())?,
        values: node.values,
        strict: node.strict,
        has_missing: missing(&node.class).zip(missing(lazy::enum_base(py)?)).is_none_or(|(own, base)| !own.is(&base)),
        error: ErrorKind::new(py, ErrorType::Enum, (expected,)),
        fallback: match Quirk::EnumTakesMissing.applies() {
            true => Fallback::ClassThenMissing(node.missing.clone().map(Bound::unbind)),
            false => Fallback::Class,
        },
    };
    Ok(Validator::new(validator).with_fast_path(&node.class, JsonFastPath::None))
}

fn converted<T>(coerced: Coerced<T>) -> PyResult<Option<T>> {
    match coerced {
        Ok((value, _)) => Ok(Some(value)),
        Err(CoercionError::Invalid(_)) => Ok(None),
        Err(CoercionError::Python(error)) => Err(error),
    }
}

impl Enum {
    #[inline]
    fn find<'py>(
        &self,
        values: EnumValues,
        input: Input<'_, 'py>,
        state: &mut State<'_, 'py>,
    ) -> ValResult<Option<usize>> {
        let (py, strict) = (state.py, state.strict(self.strict));
        Ok(match values {
            EnumValues::Str if !self.lookup.has_strings() => None,
            EnumValues::Str => {
                let text =
                    converted(input::text::coerce(state.value(input)?, StrMode { strict, coerce_numbers: false }))?;
                let text =
                    text.as_ref().map(|text| text.as_str()).transpose().map_err(|error| state.refuse(error, input))?;
                text.and_then(|text| self.lookup.string(text))
            }
            EnumValues::Int => match converted(input::int::coerce(py, &state.value(input)?, strict))? {
                Some(int) => match int.small() {
                    Some(small) => self.lookup.int(small),
                    None if self.lookup.has_small_ints() => {
                        return Err(attach_offset(
                            state.invalid(ErrorType::IntParsingSize, Input::Python(&int.into_object(py)?)),
                            input,
                        ));
                    }
                    None => self.lookup.find_equal(&int.into_object(py)?)?,
                },
                None => None,
            },
            EnumValues::Float => match converted(input::float::coerce(&state.value(input)?, strict))? {
                Some(float) => self.lookup.find_equal(&new_float(py, float)?)?,
                None => None,
            },
            EnumValues::Any => match (self.lookup.find(input, state)?, input) {
                (None, Input::Python(object)) if instance::<PyString>(object).is_some() => {
                    self.find(EnumValues::Str, input, state)?
                }
                (None, Input::Python(object))
                    if instance::<PyInt>(object).is_some() || instance::<PyFloat>(object).is_some() =>
                {
                    self.find(EnumValues::Int, input, state)?
                }
                (found, _) => found,
            },
        })
    }

    #[cold]
    fn ask_class<'py>(&self, input: Input<'_, 'py>, state: &mut State<'_, 'py>) -> Outcome<'py> {
        if self.has_missing {
            state.before_hook()?;
        }
        if let Fallback::ClassThenMissing(missing) = &self.fallback {
            let member = self.ask_class_then_missing(missing.as_ref(), input, state)?;
            return member.ok_or_else(|| state.invalid(self.error.clone_ref(state.py), input));
        }
        let (class, value) = (self.class.bind(state.py), state.object(input)?);
        let ask = || class.call1((&value,));
        // Its `ValueError` has the value's `repr`, which may recurse unless the value is a scalar.
        let is_scalar = exact::<PyString>(&value).is_some() || exact::<PyInt>(&value).is_some();
        match if is_scalar { ask() } else { within_stack(state.py, ask) } {
            Err(error) if error.is_instance_of::<PyValueError>(state.py) => {
                Err(state.invalid(self.error.clone_ref(state.py), input))
            }
            other => Ok(other?),
        }
    }

    /// For a JSON key that spells `int`. A `_missing_` is asked about the text first, as in pydantic-core.
    #[cold]
    fn validate_int_key<'py>(
        &self,
        int: &Bound<'py, PyAny>,
        key: Input<'_, 'py>,
        state: &mut State<'_, 'py>,
    ) -> Outcome<'py> {
        let py = state.py;
        if let Some(index) = self.lookup.find_equal(int)? {
            return Ok(self.members[index].bind(py).clone());
        }
        self.ask_class(key, state).or_else(|error| {
            // On CPython 3.10, a `Flag` refuses text with a `TypeError`.
            let is_refused = is_invalid(&error)
                || matches!(error.failure(), Failure::Python(raised) if raised.is_instance_of::<PyTypeError>(py));
            if !(self.has_missing && is_refused) {
                return Err(error);
            }
            let member = ignore_ordinary(py, self.class.bind(py).call1((int,)))?;
            member.ok_or(error)
        })
    }

    fn ask_class_then_missing<'py>(
        &self,
        missing: Option<&Py<PyAny>>,
        input: Input<'_, 'py>,
        state: &mut State<'_, 'py>,
    ) -> ValResult<Option<Bound<'py, PyAny>>> {
        let (py, class, value) = (state.py, self.class.bind(state.py), state.object(input)?);
        // For other inputs those cores ask the class about `None`, which makes any value pass for a member that is `None`.
        let asks_for_none = input.python().is_none() && !Departure::EnumAndNone.applies();
        if (asks_for_none || input.python().is_some() || self.has_missing && missing.is_none())
            && let Some(member) =
                ignore_ordinary(py, within_stack(py, || class.call1(((!asks_for_none).then_some(&value),))))?
        {
            return Ok(Some(member));
        }
        let Some(missing) = missing else { return Ok(None) };
        state.before_hook()?;
        match ignore_ordinary(py, missing.bind(py).call1((value,)))?.filter(|found| !found.is_none()) {
            Some(found) if !found.is_instance(class)? => {
                let (name, found) = (class.name()?, printable_repr(&found)?);
                let message = format!("error in {name}._missing_: returned {found} instead of None or a valid member");
                Err(PyTypeError::new_err(message).into())
            }
            found => Ok(found),
        }
    }

    fn missing(&self) -> Option<&Py<PyAny>> {
        if let Fallback::ClassThenMissing(missing) = &self.fallback { missing.as_ref() } else { None }
    }
}

impl TypeValidator for Enum {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        if let Input::Python(object) = input {
            if object.is_exact_instance(self.class.bind(state.py)) {
                return Ok(object.clone());
            } else if state.strict(self.strict) && state.input_type == InputType::Python {
                return Err(state.refuse(CoercionError::not_instance(state.py, &self.label), input));
            }
        }
        state.floor_exactness(Exactness::Lax);
        match self.find(self.values, input, state)? {
            Some(index) => Ok(self.members[index].bind(state.py).clone()),
            None => match self.lookup.key_as_int(input, state)? {
                Some(int) => self.validate_int_key(&int, input, state),
                None => self.ask_class(input, state),
            },
        }
    }

    fn name(&self, _: &mut Namer<'_>) -> String {
        format!("{}enum[{}]", ["", "int-", "str-", "float-"][self.values as usize], self.label)
    }

    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        visit.call(&self.class)?;
        visit.call(self.missing())?;
        self.members.iter().try_for_each(|member| visit.call(member))?;
        self.lookup.traverse(visit)
    }

    fn effects(&self, _: Effects) -> Effects {
        Effects::HOOKS.when(self.has_missing || self.missing().is_some())
    }
}
