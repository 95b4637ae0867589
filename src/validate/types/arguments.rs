//! `arguments`: the positional and keyword arguments of a call, checked against its parameters.

use pyo3::types::PyList;

use crate::cpython::containers::{Items, new_dict, new_tuple};
use crate::schema::{Extra, Passing};
use crate::validate::fields::{Family, Field, FieldSet, FieldSource, Leftover, Mode, UsedKeys};
use crate::validate::prelude::*;
use crate::values::ArgsKwargs;

/// The arguments that are being worked out, and what was wrong with others.
pub struct Binding<'a, 'py> {
    pub args: Items<'py>,
    pub kwargs: Bound<'py, PyDict>,
    pub errors: ErrorCollector,
    pub used: UsedKeys<'a>,
    pub mode: Mode,
}

/// Where the keywords that match no parameter go.
#[derive(Clone, Copy)]
pub enum Surplus<'a> {
    Refused,
    Dropped,
    Each(&'a Validator),
    /// They make up one typed dict.
    Together(&'a Validator),
}

impl<'a, 'py> Binding<'a, 'py> {
    /// Has `work` fill a binding, and gives `(args, kwargs)`.
    pub fn make(
        mode: Mode,
        state: &mut State<'a, 'py>,
        work: impl FnOnce(&mut Self, &mut State<'a, 'py>) -> ValResult<()>,
    ) -> Outcome<'py> {
        let py = state.py;
        let mut binding = Self {
            args: Items::new(),
            kwargs: new_dict(py)?,
            errors: ErrorCollector::default(),
            used: UsedKeys::default(),
            mode,
        };
        work(&mut binding, state).map_err(|error| binding.errors.abandon(error, state))?;
        binding.errors.finish(state)?;
        Ok((new_tuple(py, &mut binding.args)?, binding.kwargs).into_pyobject(py)?.into_any())
    }

    pub fn put(&mut self, keyword: Option<&Field>, result: Outcome<'py>, state: &mut State<'a, 'py>) -> ValResult<()> {
        match (result, keyword) {
            (Ok(value), Some(field)) => self.kwargs.set_item(&field.name, value)?,
            (Ok(value), None) => self.args.push(value),
            (Err(error), _) => self.errors.add(error, state)?,
        }
        Ok(())
    }

    /// Binds one parameter, as Python would, to the argument at its position or to its keyword.
    pub fn parameter(
        &mut self,
        (index, field): (usize, &'a Field),
        whole: Input<'_, 'py>,
        positional: &[Item<'py>],
        keywords: &FieldSource<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<()> {
        let (py, mode) = (state.py, self.mode);
        let is_keyword = matches!(field.passing, Passing::PositionalOrKeyword | Passing::KeywordOnly);
        let placed = positional.get(index).filter(|_| is_positional(field));
        let keyed = if is_keyword { field.find(keywords, mode, state)? } else { None };
        if let Some((_, path)) = &keyed {
            self.used.push(path.first);
        }
        let result = match (placed, keyed) {
            (Some(_), Some((item, _))) => {
                Err(state.invalid(ErrorType::MultipleArgumentValues, item.input()).with_location(field.name.bind(py)))
            }
            (Some(item), None) => {
                field.validator.validate(item.input(), state).map_err(|error| error.with_location(index))
            }
            (None, Some((item, path))) => {
                field.validator.validate(item.input(), state).map_err(|error| field.locate(py, error, path, mode))
            }
            // As in pydantic-core, a default that fails is the only error that is reported.
            (None, None) => field.default(state)?.ok_or_else(|| match is_keyword {
                true => field.missing(missing_code(field), whole, mode, state),
                false => state.invalid(ErrorType::MissingPositionalOnlyArgument, whole).with_location(index),
            }),
        };
        self.put(Some(field).filter(|_| is_keyword && placed.is_none()), result, state)
    }

    /// Binds the positional arguments from `start` on.
    pub fn surplus_args(
        &mut self,
        positional: &[Item<'py>],
        start: usize,
        each: Option<&'a Validator>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<()> {
        for (index, item) in positional.iter().enumerate().skip(start) {
            let result = match each {
                Some(validator) => validator.validate(item.input(), state),
                None => Err(state.invalid(ErrorType::UnexpectedPositionalArgument, item.input())),
            };
            self.put(None, result.map_err(|error| error.with_location(index)), state)?;
        }
        Ok(())
    }

    pub fn surplus_keywords(
        &mut self,
        keywords: &FieldSource<'_, 'py>,
        surplus: Surplus<'a>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<()> {
        let (kwargs, together) = (&self.kwargs, new_dict(state.py)?);
        self.used.leftovers(
            keywords.entries(state)?,
            &mut self.errors,
            state,
            |Leftover { name, value, .. }, errors, state| match surplus {
                Surplus::Dropped => Ok(()),
                Surplus::Refused => {
                    errors.add_at(state.invalid(ErrorType::UnexpectedKeywordArgument, value.input()), name, state)
                }
                Surplus::Together(_) => Ok(together.set_item(name, state.object(value.input())?)?),
                Surplus::Each(validator) => match validator.validate(value.input(), state) {
                    Ok(value) => Ok(kwargs.set_item(name, value)?),
                    Err(error) => errors.add(error.with_location(name), state),
                },
            },
        )?;
        let Surplus::Together(validator) = surplus else { return Ok(()) };
        let result = validator.validate(Input::Python(&together), state);
        self.merge(result, state)
    }

    /// Adds a validated typed dict to the keywords.
    pub fn merge(&mut self, result: Outcome<'py>, state: &mut State<'a, 'py>) -> ValResult<()> {
        match result {
            Ok(values) => Ok(self.kwargs.update(values.cast().map_err(PyErr::from)?)?),
            Err(error) => self.errors.add(error, state),
        }
    }
}

pub fn is_positional(field: &Field) -> bool {
    matches!(field.passing, Passing::PositionalOnly | Passing::PositionalOrKeyword)
}

pub fn missing_code(field: &Field) -> ErrorType {
    match field.passing {
        Passing::PositionalOnly => ErrorType::MissingPositionalOnlyArgument,
        Passing::KeywordOnly => ErrorType::MissingKeywordOnlyArgument,
        _ => ErrorType::MissingArgument,
    }
}

pub fn python_items<'py>(items: &[Bound<'py, PyAny>]) -> Vec<Item<'py>> {
    items.iter().cloned().map(Item::Python).collect()
}

struct Arguments {
    parameters: FieldSet,
    var_args: Option<Validator>,
    var_kwargs: Option<Validator>,
    unpack_kwargs: bool,
}

pub fn build(builder: &mut Builder<'_>, node: &schema::Arguments<'_>) -> PyResult<Validator> {
    Ok(Validator::new(Arguments {
        parameters: FieldSet::new(builder, &node.parameters, Family::Parameters)?,
        var_args: builder.optional(node.var_args.as_deref())?,
        var_kwargs: builder.optional(node.var_kwargs.as_deref())?,
        unpack_kwargs: node.unpack_kwargs,
    }))
}

fn split<'i, 'py>(
    input: Input<'i, 'py>,
    state: &mut State<'_, 'py>,
) -> ValResult<Option<(Vec<Item<'py>>, FieldSource<'i, 'py>)>> {
    Ok(match input {
        Input::Python(object) => {
            if let Some(call) = exact::<ArgsKwargs>(object).map(Bound::get) {
                Some((python_items(call.args.bind(state.py).as_slice()), FieldSource::keywords(state.py, call)))
            } else if let Some(tuple) = instance::<PyTuple>(object) {
                Some((python_items(tuple.as_slice()), FieldSource::Empty))
            } else if let Some(list) = instance::<PyList>(object) {
                Some((python_items(list.to_tuple().as_slice()), FieldSource::Empty))
            } else {
                instance::<PyDict>(object).map(|dict| (Vec::new(), FieldSource::Dict(dict)))
            }
        }
        Input::Json(at) => match state.document.elements(at) {
            Some(elements) => Some((elements.collect()?.into_iter().map(Item::Json).collect(), FieldSource::Empty)),
            None => FieldSource::open(input, true, false, state)?.map(|source| (Vec::new(), source)),
        },
        _ => None,
    })
}

impl TypeValidator for Arguments {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        state.end_partial();
        let (positional, keywords) =
            split(input, state)?.ok_or_else(|| state.invalid(ErrorType::ArgumentsType, input))?;
        let fields = &self.parameters.fields;
        let surplus = match &self.var_kwargs {
            Some(validator) if self.unpack_kwargs => Surplus::Together(validator),
            Some(validator) => Surplus::Each(validator),
            None if self.parameters.extra.is_none_or(|extra| extra == Extra::Forbid) => Surplus::Refused,
            None => Surplus::Dropped,
        };
        let (document, mode) = (state.document, self.parameters.mode(state)?);
        let bind = |keywords: &FieldSource<'_, 'py>, state: &mut State<'a, 'py>| {
            Binding::make(mode, state, |binding, state| {
                for (index, field) in fields.iter().enumerate() {
                    field
                        .named(state, |state| binding.parameter((index, field), input, &positional, keywords, state))?;
                }
                let taken = fields.iter().rposition(is_positional).map_or(0, |last| last + 1);
                binding.surplus_args(&positional, taken, self.var_args.as_ref(), state)?;
                binding.surplus_keywords(keywords, surplus, state)
            })
        };
        match keywords {
            FieldSource::Empty => document.revisiting(|| bind(&keywords, state)),
            _ => keywords.indexed(state, bind),
        }
    }

    fn name(&self, _: &mut Namer<'_>) -> String {
        "arguments".to_owned()
    }

    fn effects(&self, below: Effects) -> Effects {
        below | self.parameters.lookup_effects()
    }

    fn children(&self) -> Children<'_> {
        self.parameters.children().into_iter().chain(&self.var_args).chain(&self.var_kwargs).collect()
    }

    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.parameters.traverse(visit)
    }
}
