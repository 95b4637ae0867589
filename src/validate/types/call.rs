//! `call`: validates arguments, calls a function with them, and validates what it returns.

use pyo3::exceptions::PyTypeError;

use crate::validate::names::function_name;
use crate::validate::prelude::*;
use crate::validate::state::attach_offset;

struct Call {
    arguments: Validator,
    function: Py<PyAny>,
    name: Box<str>,
    returns: Option<Validator>,
}

pub fn build(builder: &mut Builder<'_>, node: &schema::Call<'_>) -> PyResult<Validator> {
    // A `functools.partial` goes by the name of its function.
    let named = match node.function.hasattr("__name__")? {
        true => node.function.clone(),
        false => node.function.getattr_opt("func")?.unwrap_or_else(|| node.function.clone()),
    };
    Ok(Validator::new(Call {
        arguments: builder.or_any(node.arguments.as_deref())?,
        function: node.function.clone().unbind(),
        name: node.function_name.as_deref().map_or_else(|| function_name(&named), |name| Ok(name.into()))?,
        returns: builder.optional(node.returns.as_deref())?,
    }))
}

impl TypeValidator for Call {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let arguments = self.arguments.validate(input, state)?;
        state.before_hook()?;
        let function = self.function.bind(state.py);
        let result = if let Ok((args, kwargs)) = arguments.extract::<(Bound<'py, PyTuple>, Bound<'py, PyDict>)>() {
            function.call(args, Some(&kwargs))?
        } else if let Some(kwargs) = instance::<PyDict>(&arguments) {
            function.call((), Some(kwargs))?
        } else {
            let message = "Arguments validator should return a tuple of (args, kwargs) or a dict of kwargs";
            return Err(PyTypeError::new_err(message).into());
        };
        let Some(returns) = &self.returns else { return Ok(result) };
        let locate = |error: ValError| attach_offset(error.with_location(intern!(result.py(), "return")), input);
        returns.validate(Input::Python(&result), state).map_err(locate)
    }

    fn name(&self, _: &mut Namer<'_>) -> String {
        format!("call[{}]", self.name)
    }

    fn children(&self) -> Children<'_> {
        [&self.arguments].into_iter().chain(&self.returns).collect()
    }

    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        visit.call(&self.function)
    }

    fn effects(&self, below: Effects) -> Effects {
        below | Effects::HOOKS
    }
}
