//! The `MultiHostUrl` class, and the splitting of its comma-separated hosts.

use std::borrow::Cow;
use std::hash::{DefaultHasher, Hash, Hasher};

use pyo3::basic::CompareOp;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyType};
use url::ParseError;

use super::address::{Address, Syntax, SyntaxError, is_special};
use super::build::{Authority, assemble};
use super::constraints::UrlConstraints;
use crate::once::intern;

/// A URL that may name several hosts, separated by commas, as database addresses do.
#[pyclass(module = "pydantic_core._pydantic_core", subclass, frozen)]
#[derive(Clone)]
pub struct MultiHostUrl {
    /// Every host but the last, each as a URL of its own. Only their authorities count.
    pub(super) earlier: Vec<Address>,
    /// The last host, with the scheme, path, query and fragment.
    pub(super) last: Address,
}

impl MultiHostUrl {
    pub(super) fn parse(text: &str, syntax: Syntax) -> Result<Self, SyntaxError> {
        if text.is_empty() {
            return Err(SyntaxError::Empty);
        }
        let (scheme, after_scheme) = split_scheme(text).ok_or(ParseError::RelativeUrlWithoutBase)?;
        let scheme = scheme.to_ascii_lowercase();
        let special = is_special(&scheme);
        let after_slashes = after_scheme.trim_start_matches(['/', '\\']);
        let prefix = &text[..text.len() - after_slashes.len()];
        let ends_hosts = |character| matches!(character, '/' | '?' | '#') || (special && character == '\\');
        let hosts = after_slashes.split(ends_hosts).next().unwrap_or_default();
        let Some((earlier_hosts, _)) = hosts.rsplit_once(',') else {
            return Ok(Self { earlier: Vec::new(), last: Address::parse(text, syntax)? });
        };
        if earlier_hosts.split(',').any(str::is_empty) {
            return Err(ParseError::EmptyHost.into());
        }

        // The order decides which of several errors is reported, and is pydantic-core's.
        let last = Address::parse(&[prefix, &after_slashes[earlier_hosts.len() + 1..]].concat(), syntax)?;
        if !last.url.has_host() {
            return Err(ParseError::EmptyHost.into());
        }
        // The prefix has just been checked. Repeating one of any length for each host would take quadratic time.
        let prefix = if special { format!("{scheme}://") } else { "x://".to_owned() };
        let earlier = earlier_hosts.split(',').map(|host| Address::parse(&[&prefix, host].concat(), syntax));
        let earlier = earlier.collect::<Result<Vec<_>, _>>()?;
        if !earlier.iter().all(|address| address.url.has_host()) {
            return Err(ParseError::EmptyHost.into());
        }
        Ok(Self { earlier, last })
    }

    /// What `str()` gives.
    pub fn text(&self) -> Cow<'_, str> {
        self.join(Address::text)
    }

    fn join<'a>(&'a self, spell: fn(&'a Address) -> Cow<'a, str>) -> Cow<'a, str> {
        let last = spell(&self.last);
        if self.earlier.is_empty() {
            return last;
        }
        let (scheme, rest) = last.split_at(self.last.authority_start());
        let mut text = scheme.to_owned();
        for address in &self.earlier {
            text.extend([spell(address)[address.authority_start()..].trim_end_matches('/'), ","]);
        }
        text.push_str(rest);
        text.into()
    }
}

/// The scheme and what follows its colon.
fn split_scheme(text: &str) -> Option<(&str, &str)> {
    let (scheme, rest) = text.trim_start_matches(|character| character <= ' ').split_once(':')?;
    let is_valid = |byte: u8| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte);
    (!scheme.is_empty() && scheme.bytes().all(is_valid)).then_some((scheme, rest))
}

#[pymethods]
impl MultiHostUrl {
    #[new]
    #[pyo3(signature = (url, *, preserve_empty_path = false))]
    fn new(url: &Bound<'_, PyAny>, preserve_empty_path: bool) -> PyResult<Self> {
        let parsed =
            UrlConstraints { multi_host: true, preserve_empty_path, ..UrlConstraints::default() }.construct(url)?;
        Ok(parsed.cast::<Self>()?.get().clone())
    }

    /// Makes a URL from its parts, which are joined as they are. Give either `hosts` or the parts of one host.
    #[classmethod]
    #[pyo3(signature = (
        *, scheme, hosts = None, path = None, query = None, fragment = None,
        host = None, username = None, password = None, port = None
    ))]
    #[allow(clippy::too_many_arguments)]
    fn build<'py>(
        cls: &Bound<'py, PyType>,
        scheme: &str,
        hosts: Option<Vec<Authority>>,
        path: Option<&str>,
        query: Option<&str>,
        fragment: Option<&str>,
        host: Option<String>,
        username: Option<String>,
        password: Option<String>,
        port: Option<u16>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let single = Authority { username, password, host, port };
        let hosts = match hosts {
            Some(_) if !single.is_empty() || single.username.is_some() => {
                Err("expected one of `hosts` or singular values to be set.")
            }
            Some(hosts) if hosts.iter().any(Authority::is_empty) => {
                Err("expected one of 'host', 'username', 'password' or 'port' to be set")
            }
            Some(hosts) => Ok(hosts),
            None if single.host.is_some() => Ok(vec![single]),
            None => Err("expected either `host` or `hosts` to be set"),
        };
        cls.call1((assemble(scheme, &hosts.map_err(PyValueError::new_err)?, [path, query, fragment]),))
    }

    #[getter]
    fn scheme(&self) -> &str {
        self.last.url.scheme()
    }

    #[getter]
    fn path(&self) -> Option<&str> {
        self.last.path()
    }

    #[getter]
    fn query(&self) -> Option<&str> {
        self.last.url.query()
    }

    #[getter]
    fn fragment(&self) -> Option<&str> {
        self.last.url.fragment()
    }

    /// One dict for each host, with its `username`, `password`, `host` and `port`.
    fn hosts<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let describe = |address: &Address| {
            let parts = PyDict::new(py);
            parts.set_item(intern!(py, "username"), address.username())?;
            parts.set_item(intern!(py, "password"), address.url.password())?;
            parts.set_item(intern!(py, "host"), address.url.host_str())?;
            parts.set_item(intern!(py, "port"), address.url.port_or_known_default())?;
            Ok(parts)
        };
        self.earlier.iter().chain([&self.last]).filter(|address| address.url.has_host()).map(describe).collect()
    }

    /// The query as decoded pairs of name and value.
    fn query_params(&self) -> Vec<(Cow<'_, str>, Cow<'_, str>)> {
        self.last.query_params()
    }

    /// The URL with its hosts decoded from punycode.
    fn unicode_string(&self) -> Cow<'_, str> {
        self.join(Address::unicode_text)
    }

    fn __str__(&self) -> Cow<'_, str> {
        self.text()
    }

    fn __repr__(&self) -> String {
        format!("MultiHostUrl('{}')", self.text())
    }

    /// Unlike `Url`, and as in pydantic-core, this orders by the decoded hosts.
    fn __richcmp__(&self, other: &Self, op: CompareOp) -> bool {
        op.matches(self.unicode_string().cmp(&other.unicode_string()))
    }

    fn __hash__(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        // The same value as pydantic-core's, so that sets of them have the same order.
        let earlier: Vec<_> = self.earlier.iter().map(|address| address.url.as_str()).collect();
        (self.last.url.as_str(), self.last.hides_path(), Some(earlier).filter(|hosts| !hosts.is_empty()))
            .hash(&mut hasher);
        hasher.finish()
    }

    fn __bool__(&self) -> bool {
        true
    }

    #[pyo3(signature = (_memo, /))]
    fn __deepcopy__(&self, _memo: &Bound<'_, PyAny>) -> Self {
        self.clone()
    }

    fn __getnewargs__(&self) -> (Cow<'_, str>,) {
        (self.text(),)
    }
}
