//! The value types that the engine defines.

mod args_kwargs;
pub mod decimal;
pub mod duration;
pub mod lazy_iterators;
pub mod replaced;
mod some;
pub mod string_like;
mod tzinfo;
mod undefined;
mod url;
pub mod wrap_functions;

use pyo3::prelude::*;

pub use self::url::{MultiHostUrl, Url, UrlClass, UrlConstraints, UrlInput, UrlSerializer};
pub use args_kwargs::ArgsKwargs;
pub use some::PySome;
pub use tzinfo::TzInfo;
pub use undefined::undefined;

pub fn export(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<ArgsKwargs>()?;
    module.add_class::<PySome>()?;
    module.add_class::<TzInfo>()?;
    module.add_class::<Url>()?;
    module.add_class::<MultiHostUrl>()?;
    undefined::export(module)
}
