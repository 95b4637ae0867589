//! URLs: the two classes, and the rules by which input becomes one of them.

mod address;
mod build;
mod multi_host;
mod rules;
mod single;

pub use multi_host::MultiHostUrl;
pub use rules::{UrlInput, UrlRules};
pub use single::Url;
