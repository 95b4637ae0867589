//! The orders of parameters that Python does not allow, each with what to say about the last parameter.

use ahash::AHashSet;
use pyo3::prelude::*;

use super::{Field, Passing};

/// It is given each parameter in turn, with the earlier ones, which are in a valid order.
pub type Misplacement<'m> = &'m mut dyn for<'py> FnMut(&Field<'py>, &[Field<'py>]) -> Option<String>;

pub fn in_arguments<'py>(parameter: &Field<'py>, earlier: &[Field<'py>]) -> Option<String> {
    lacks_default(parameter, earlier)
        .then(|| format!("Non-default argument '{}' follows default argument", parameter.name))
}

/// As in pydantic-core, variadic parameters count as required.
fn lacks_default<'py>(parameter: &Field<'py>, earlier: &[Field<'py>]) -> bool {
    !parameter.has_default()
        && earlier.last().is_some_and(Field::has_default)
        && earlier.iter().chain([parameter]).rev().all(|other| other.passing != Passing::KeywordOnly)
}

/// `names` has those of the `earlier` parameters.
pub fn in_arguments_v3<'py>(
    parameter: &Field<'py>,
    earlier: &[Field<'py>],
    names: &mut AHashSet<String>,
) -> Option<String> {
    let name = &parameter.name;
    let follows = |kind: Passing| earlier.last().is_some_and(|other| rank(other.passing) > rank(kind));
    if !names.insert(name.to_string_lossy().into_owned()) {
        return Some(format!("Duplicate parameter '{name}'"));
    }

    Some(match parameter.passing {
        Passing::PositionalOnly if follows(Passing::PositionalOnly) => {
            format!("Positional only parameter '{name}' cannot follow other parameter kinds")
        }
        Passing::PositionalOrKeyword if follows(Passing::PositionalOrKeyword) => {
            format!("Positional or keyword parameter '{name}' cannot follow variadic or keyword only parameters")
        }
        Passing::VarArgs if follows(Passing::PositionalOrKeyword) => {
            format!("Variadic positional parameter '{name}' cannot follow variadic or keyword only parameters")
        }
        Passing::KeywordOnly if follows(Passing::KeywordOnly) => {
            format!("Keyword only parameter '{name}' cannot follow variadic keyword only parameter")
        }
        Passing::VarKwargsUniform | Passing::VarKwargsUnpacked if follows(Passing::KeywordOnly) => {
            format!("Variadic keyword parameter '{name}' cannot follow other variadic keyword parameter")
        }
        _ if lacks_default(parameter, earlier) => {
            format!("Required parameter '{name}' follows parameter with default")
        }
        _ => return None,
    })
}

fn rank(passing: Passing) -> u8 {
    match passing {
        Passing::PositionalOnly => 0,
        Passing::PositionalOrKeyword => 1,
        Passing::VarArgs => 2,
        Passing::KeywordOnly => 3,
        Passing::VarKwargsUniform | Passing::VarKwargsUnpacked => 4,
    }
}
