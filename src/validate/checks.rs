//! Schemas that only look at their input: `any`, `none`, the sentinels, `callable` and the class checks.

use super::names::class_label;
use super::prelude::*;

struct Any(Exactness);

/// A union prefers an exact match to `any`.
pub fn any() -> Validator {
    Validator::new(Any(Exactness::Strict))
}

/// Stands where a schema has no inner schema, and leaves the exactness alone.
pub fn unchecked() -> Validator {
    Validator::new(Any(Exactness::Exact))
}

impl Rule for Any {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        state.floor(self.0);
        state.object(input)
    }

    fn name(&self, _: &mut Namer<'_, '_>) -> String {
        "any".to_owned()
    }
}

/// A schema with no settings that accepts the Python objects which pass a test.
struct Test {
    name: &'static str,
    passes: fn(&Bound<'_, PyAny>) -> bool,
    exactness: Exactness,
    error: Code,
}

pub fn none() -> Validator {
    let test = Test {
        name: "none",
        passes: |object| object.is_none(),
        exactness: Exactness::Exact,
        error: Code::NoneRequired,
    };
    Validator::new(test).passing_null()
}

pub fn ellipsis() -> Validator {
    let passes = |object: &Bound<'_, PyAny>| object.is(object.py().Ellipsis());
    Validator::new(Test { name: "ellipsis", passes, exactness: Exactness::Exact, error: Code::EllipsisError })
}

pub fn callable() -> Validator {
    let passes = |object: &Bound<'_, PyAny>| object.is_callable();
    Validator::new(Test { name: "callable", passes, exactness: Exactness::Lax, error: Code::CallableType })
}

impl Rule for Test {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        state.floor(self.exactness);
        input.python().filter(|object| (self.passes)(object)).cloned().ok_or_else(|| state.invalid(self.error, input))
    }

    fn name(&self, _: &mut Namer<'_, '_>) -> String {
        self.name.to_owned()
    }
}

struct MissingSentinel(Option<Validator>);

pub fn missing_sentinel(builder: &mut Builder<'_>, inner: Option<&schema::Schema<'_>>) -> PyResult<Validator> {
    lazy::missing(builder.py)?;
    Ok(Validator::new(MissingSentinel(builder.optional(inner)?)))
}

impl Rule for MissingSentinel {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        match (input, &self.0) {
            (Input::Python(object), _) if object.is(lazy::missing(state.py)?) => Ok(object.clone()),
            (_, Some(inner)) => inner.validate(input, state),
            (_, None) => Err(state.invalid(Code::MissingSentinelError, input)),
        }
    }

    fn name(&self, namer: &mut Namer<'_, '_>) -> String {
        self.0
            .as_ref()
            .map_or_else(|| "missing-sentinel".to_owned(), |inner| format!("missing-sentinel[{}]", namer.of(inner)))
    }

    fn children(&self) -> Children<'_> {
        self.0.iter().collect()
    }
}

struct ClassCheck {
    class: Py<PyAny>,
    label: String,
    of_subclass: bool,
}

pub fn is_instance(class: &Bound<'_, PyAny>, label: Option<&String>) -> PyResult<Validator> {
    Ok(Validator::new(ClassCheck {
        class: class.clone().unbind(),
        label: class_label(class, label)?,
        of_subclass: false,
    }))
}

pub fn is_subclass(class: &Bound<'_, PyAny>, label: Option<&String>) -> PyResult<Validator> {
    Ok(Validator::new(ClassCheck {
        class: class.clone().unbind(),
        label: class_label(class, label)?,
        of_subclass: true,
    }))
}

impl Rule for ClassCheck {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let (method, code) =
            if self.of_subclass { ("issubclass", Code::IsSubclassOf) } else { ("isinstance", Code::IsInstanceOf) };
        let object = input.python().ok_or_else(|| state.invalid_with(Code::NeedsPythonObject, (method,), input))?;
        let class = self.class.bind(state.py);
        state.before_user_code();
        let passes = match instance::<PyType>(object) {
            _ if !self.of_subclass => object.is_instance(class)?,
            Some(given) => given.is_subclass(class)?,
            None => false,
        };
        if passes { Ok(object.clone()) } else { Err(state.invalid_with(code, (&self.label,), input)) }
    }

    fn name(&self, _: &mut Namer<'_, '_>) -> String {
        format!("is-{}[{}]", if self.of_subclass { "subclass" } else { "instance" }, self.label)
    }

    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        visit.call(&self.class)
    }
}
