//! What it means for a value to satisfy a condition, or to compare with another.

use pyo3::basic::CompareOp;
use pyo3::exceptions::{PyArithmeticError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDateTime, PyDelta, PyTuple, PyTzInfo, PyTzInfoAccess};

use super::Object;
use crate::lazy;
use crate::once::intern;
use crate::schema::{Condition, Operator};

pub(super) fn build_condition(condition: &Condition<Object<'_>>) -> PyResult<Condition<Py<PyAny>>> {
    let test = match &condition.test {
        None => None,
        Some((operator @ Operator::Compare(_), operand)) => Some((*operator, comparable(operand)?.unbind())),
        Some((operator, operands)) => {
            let values = operands.try_iter()?.map(|value| comparable(&value?)).collect::<PyResult<Vec<_>>>()?;
            Some((*operator, PyTuple::new(operands.py(), values)?.into_any().unbind()))
        }
    };
    Ok(Condition { field: condition.field, test, given: condition.given })
}

/// `operand` comes from [`build_condition`].
pub(super) fn satisfies<'py>(value: &Object<'py>, operator: Operator, operand: &Object<'py>) -> PyResult<bool> {
    let answer = comparable(value).and_then(|value| match operator {
        Operator::Compare(operator) => value.rich_compare(operand, operator)?.is_truthy(),
        Operator::In => operand.contains(value),
        Operator::NotIn => operand.contains(value).map(|found| !found),
    });
    false_if_incomparable(value.py(), answer)
}

pub(super) fn compare<'py>(left: &Object<'py>, operator: CompareOp, right: &Object<'py>) -> PyResult<bool> {
    let answer = || as_instant(left)?.rich_compare(as_instant(right)?, operator)?.is_truthy();
    false_if_incomparable(left.py(), answer())
}

pub(super) fn is_default<'py>(value: &Object<'py>, default: &Object<'py>) -> PyResult<bool> {
    Ok(value.is(default) || satisfies(value, Operator::Compare(CompareOp::Eq), &comparable(default)?)?)
}

/// Members compare by value, so that a condition means the same with `use_enum_values` and in JSON Schema.
fn comparable<'py>(value: &Object<'py>) -> PyResult<Object<'py>> {
    let py = value.py();
    if value.get_type().is_subclass(lazy::enum_base(py)?)? {
        value.getattr(intern!(py, "_value_"))
    } else {
        as_instant(value)
    }
}

/// An aware datetime with its zone replaced by its offset. Python compares two datetimes of one zone by their clock
/// times, which run backwards when the clocks do. Converting to UTC would overflow near the years 1 and 9999.
fn as_instant<'py>(value: &Object<'py>) -> PyResult<Object<'py>> {
    let py = value.py();
    if value.cast::<PyDateTime>().is_ok_and(|datetime| datetime.get_tzinfo().is_some())
        && let Ok(offset) = value.call_method0(intern!(py, "utcoffset"))?.cast_into::<PyDelta>()
    {
        let changes = [(intern!(py, "tzinfo"), PyTzInfo::fixed_offset(py, offset)?)].into_py_dict(py)?;
        return value.call_method(intern!(py, "replace"), (), Some(&changes));
    }
    Ok(value.clone())
}

/// The input chooses the values, so it must not be able to raise: `None < 1`, `Decimal('NaN') < 1`, an array's truth.
fn false_if_incomparable(py: Python<'_>, answer: PyResult<bool>) -> PyResult<bool> {
    answer.or_else(|error| {
        let incomparable = error.is_instance_of::<PyTypeError>(py)
            || error.is_instance_of::<PyValueError>(py)
            || error.is_instance_of::<PyArithmeticError>(py);
        if incomparable { Ok(false) } else { Err(error) }
    })
}
