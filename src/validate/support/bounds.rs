//! `multiple_of`, `le`, `lt`, `ge` and `gt`, for any ordered type.

use std::cmp::Ordering;

use pyo3::exceptions::PyValueError;

use crate::errors::is_fatal;

use crate::validate::prelude::*;

/// What the `multiple_of` of an `int` or a `float` must be, as its schema error says it.
pub const FINITE: &str = "a finite number ";

#[derive(Clone, Copy, PartialEq)]
pub enum Relation {
    MultipleOf,
    AtMost,
    Below,
    AtLeast,
    Above,
}

impl Relation {
    pub fn key(self) -> &'static str {
        ["multiple_of", "le", "lt", "ge", "gt"][self as usize]
    }

    fn code(self) -> ErrorType {
        [
            ErrorType::MultipleOf,
            ErrorType::LessThanEqual,
            ErrorType::LessThan,
            ErrorType::GreaterThanEqual,
            ErrorType::GreaterThan,
        ][self as usize]
    }

    /// True if a value with this ordering to the limit satisfies it. An unordered one, such as NaN, satisfies none.
    #[inline(always)]
    pub fn allows(self, ordering: Option<Ordering>) -> bool {
        ordering.is_some_and(|ordering| match self {
            Self::MultipleOf => true,
            Self::AtMost => ordering.is_le(),
            Self::Below => ordering.is_lt(),
            Self::AtLeast => ordering.is_ge(),
            Self::Above => ordering.is_gt(),
        })
    }

    /// The error of a schema whose limit is not `what`, unless the attempt was interrupted.
    pub fn unusable(self, py: Python<'_>, error: CoercionError, what: &str) -> PyErr {
        match error {
            CoercionError::Python(error) if is_fatal(py, &error) => error,
            _ => PyValueError::new_err(format!("'{}' must be coercible to {what}", self.key())),
        }
    }

    /// Refuses a `multiple_of` that is not positive.
    pub fn check_step(self, is_positive: bool, what: &str) -> PyResult<()> {
        if self == Self::MultipleOf && !is_positive {
            return Err(PyValueError::new_err(format!("'multiple_of' must be {what}greater than 0")));
        }
        Ok(())
    }
}

pub struct Constraint<T> {
    pub relation: Relation,
    pub native: T,
    /// The limit as errors show it.
    pub object: Py<PyAny>,
}

/// In the order in which they are checked.
pub struct Bounds<T>(Vec<Constraint<T>>);

impl<T> Bounds<T> {
    pub const NONE: Self = Self(Vec::new());

    pub fn new<'py>(
        bounds: &schema::Bounds<'py>,
        mut convert: impl FnMut(Relation, &Bound<'py, PyAny>) -> PyResult<(T, Bound<'py, PyAny>)>,
    ) -> PyResult<Self> {
        let given = [
            (Relation::MultipleOf, &bounds.multiple_of),
            (Relation::AtMost, &bounds.le),
            (Relation::Below, &bounds.lt),
            (Relation::AtLeast, &bounds.ge),
            (Relation::Above, &bounds.gt),
        ];
        let mut limits = Vec::with_capacity(given.iter().filter(|(_, bound)| bound.is_some()).count());
        for (relation, bound) in given {
            if let Some(bound) = bound {
                let (native, object) = convert(relation, bound)?;
                limits.push(Constraint { relation, native, object: object.unbind() });
            }
        }
        Ok(Self(limits))
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline(always)]
    pub fn check(
        &self,
        py: Python<'_>,
        mut is_kept: impl FnMut(&Constraint<T>) -> PyResult<bool>,
    ) -> Result<(), CoercionError> {
        for limit in &self.0 {
            if !is_kept(limit)? {
                return Err(ErrorKind::new(py, limit.relation.code(), (&limit.object,)).into());
            }
        }
        Ok(())
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.0.iter().try_for_each(|limit| visit.call(&limit.object))
    }
}

impl<T> Constraint<T> {
    /// Whether a Python number satisfies this limit, by Python's own arithmetic.
    pub fn is_kept_by(&self, number: &Bound<'_, PyAny>) -> PyResult<bool> {
        match self.relation {
            Relation::MultipleOf => Ok(!number.rem(&self.object)?.is_truthy()?),
            Relation::AtMost => number.le(&self.object),
            Relation::Below => number.lt(&self.object),
            Relation::AtLeast => number.ge(&self.object),
            Relation::Above => number.gt(&self.object),
        }
    }
}
