//! Rules across fields, from a field set's `rules` key and from the `__tamis_rules__` of a class and its bases.

use pyo3::basic::CompareOp;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyType};

use super::keys::{get, need};
use super::reader::{Reader, Scope};
use super::*;
use crate::errors::schema_error;
use crate::lazy;
use crate::once::intern;

/// How many of some fields may be given.
#[derive(Clone, Copy, PartialEq)]
pub enum Count {
    ExactlyOne,
    AtLeastOne,
    AtMostOne,
    AllOrNone,
}

/// What makes a field that the input has count as given.
#[derive(Clone, Copy, PartialEq)]
pub enum Given {
    NotNull,
    Present,
    NonDefault,
}

#[derive(Clone, Copy)]
pub enum Operator {
    Compare(CompareOp),
    In,
    NotIn,
}

/// Fields are named by their index. `Value` is the type of a condition's operand.
pub enum Check<Value> {
    Group(Count, Vec<usize>),
    Required(usize),
    RequiredIf(usize, Condition<Value>),
    AllowedIf(usize, Condition<Value>),
    Implies(Condition<Value>, Condition<Value>),
    Compare(usize, CompareOp, usize),
}

pub struct Condition<Value> {
    pub field: usize,
    /// `None` asks whether the field is given.
    pub test: Option<(Operator, Value)>,
    pub given: Given,
}

pub struct CrossFieldRule<'py> {
    pub check: Check<Object<'py>>,
    pub given: Given,
    pub message: Option<String>,
    /// By field name, the defaults that `validate_default` turns into other values.
    pub validated_defaults: Option<Bound<'py, PyDict>>,
}

const OPERATORS: [(&str, Operator); 8] = [
    ("==", Operator::Compare(CompareOp::Eq)),
    ("!=", Operator::Compare(CompareOp::Ne)),
    ("<", Operator::Compare(CompareOp::Lt)),
    ("<=", Operator::Compare(CompareOp::Le)),
    (">", Operator::Compare(CompareOp::Gt)),
    (">=", Operator::Compare(CompareOp::Ge)),
    ("in", Operator::In),
    ("not in", Operator::NotIn),
];

impl Operator {
    fn parse(symbol: &str) -> PyResult<Self> {
        let found = OPERATORS.iter().find(|(known, _)| *known == symbol);
        found.map(|(_, operator)| *operator).ok_or_else(|| schema_error(format!("Unknown operator '{symbol}'")))
    }

    pub fn symbol(self) -> &'static str {
        let is_self = |other: Self| match (self, other) {
            (Self::Compare(own), Self::Compare(other)) => own as u8 == other as u8,
            (Self::In, Self::In) | (Self::NotIn, Self::NotIn) => true,
            _ => false,
        };
        OPERATORS.iter().find(|(_, operator)| is_self(*operator)).map_or("", |(symbol, _)| symbol)
    }
}

impl Given {
    fn read(keys: &Keys<'_>, default: Self) -> PyResult<Self> {
        let name: Option<String> = get!(keys, "given");
        match name.as_deref() {
            None => Ok(default),
            Some("not-null") => Ok(Self::NotNull),
            Some("present") => Ok(Self::Present),
            Some("non-default") => Ok(Self::NonDefault),
            Some(other) => Err(schema_error(format!("Unknown meaning of given: '{other}'"))),
        }
    }
}

impl<'py> Reader<'py> {
    /// Adds the rules under the `rules` key, once the fields have been read.
    pub(super) fn read_rules(&self, keys: &Keys<'py>, scope: &Scope<'py>, set: &mut Fields<'py>) -> PyResult<()> {
        let rules: Option<Object<'py>> = if self.validating() { get!(keys, "rules") } else { None };
        rules.map_or(Ok(()), |rules| set.add_rules(&self.coerce_constants(&rules, keys, scope, false)?))
    }

    /// Adds the rules of a model or dataclass to the fields under `inner`, those of its bases first, and says whether
    /// those fields then have any.
    pub(super) fn add_class_rules(
        &self,
        class: &Bound<'py, PyType>,
        keys: &Keys<'py>,
        scope: &Scope<'py>,
        inner: &mut Schema<'py>,
    ) -> PyResult<bool> {
        let py = class.py();
        let name = intern!(py, "__tamis_rules__");
        let bases = if crate::cpython::classes::surely_lacks(class, name) { None } else { Some(class.mro()) };
        for base in bases.iter().flat_map(|bases| bases.iter().rev()) {
            // Not `getattr`, which would run the metaclass's `__getattr__` for each class that has no rules.
            let namespace = base.getattr(intern!(py, "__dict__"))?;
            if namespace.contains(name)? {
                let fields = fields_under(inner).ok_or_else(|| schema_error("A class with rules must have fields"))?;
                fields.add_rules(&self.coerce_constants(
                    &namespace.get_item(name)?,
                    keys,
                    scope,
                    !base.is(class),
                )?)?;
            }
        }
        Ok(fields_under(inner).is_some_and(|fields| !fields.rules.is_empty()))
    }

    /// The rules with each constant converted to its field's type, by the function that JSON Schema uses too.
    fn coerce_constants(
        &self,
        rules: &Object<'py>,
        keys: &Keys<'py>,
        scope: &Scope<'py>,
        are_inherited: bool,
    ) -> PyResult<Bound<'py, PyList>> {
        let definitions: Vec<_> = self.definition_lists.iter().flatten().collect();
        let arguments = (rules, keys.dict(), scope.config.dict(), definitions, are_inherited);
        Ok(lazy::coerce_constants(rules.py())?.call1(arguments)?.cast_into()?)
    }
}

impl<Value> Check<Value> {
    pub fn conditions(&self) -> impl Iterator<Item = &Condition<Value>> {
        let conditions = match self {
            Self::RequiredIf(_, when) | Self::AllowedIf(_, when) => [Some(when), None],
            Self::Implies(when, then) => [Some(when), Some(then)],
            Self::Group(..) | Self::Required(_) | Self::Compare(..) => [None, None],
        };
        conditions.into_iter().flatten()
    }
}

impl<'py> Fields<'py> {
    fn add_rules(&mut self, rules: &Bound<'py, PyList>) -> PyResult<()> {
        for rule in rules {
            let keys = Keys::of(&rule)?;
            let given = Given::read(&keys, Given::NotNull)?;
            for check in self.checks(&keys, given)? {
                let message = get!(keys, "message");
                let validated_defaults = get!(keys, "validated_defaults");
                self.rules.push(CrossFieldRule { check, given, message, validated_defaults });
            }
        }
        Ok(())
    }

    /// One for each error that the rule can report.
    fn checks(&self, keys: &Keys<'py>, given: Given) -> PyResult<Vec<Check<Object<'py>>>> {
        let rule_type: String = need!(keys, "type");
        let names: Vec<String> = need!(keys, "fields");
        let fields = names.iter().map(|name| self.index_of(name)).collect::<PyResult<Vec<_>>>()?;
        let takes = |what: &str| schema_error(format!("The rule {rule_type} takes {what}"));
        let group = |count| {
            let repeats = (1..fields.len()).any(|index| fields[..index].contains(&fields[index]));
            if fields.len() == 1 || repeats {
                return Err(takes("two or more fields, each once, or none to mean all"));
            }
            let fields: Vec<_> = if fields.is_empty() { (0..self.fields.len()).collect() } else { fields.clone() };
            // A base class may have the rule and leave the fields to its subclasses.
            Ok(if fields.is_empty() { Vec::new() } else { vec![Check::Group(count, fields)] })
        };
        let when = || self.condition(&need!(keys, "when"), given);
        match (rule_type.as_str(), &fields[..]) {
            ("exactly_one", _) => group(Count::ExactlyOne),
            ("at_least_one", _) => group(Count::AtLeastOne),
            ("at_most_one", _) => group(Count::AtMostOne),
            ("all_or_none", _) => group(Count::AllOrNone),
            ("required", []) => Err(takes("one or more fields")),
            ("required", _) => Ok(fields.iter().copied().map(Check::Required).collect()),
            ("required_if", &[field]) => Ok(vec![Check::RequiredIf(field, when()?)]),
            ("allowed_if", &[field]) => Ok(vec![Check::AllowedIf(field, when()?)]),
            ("required_if" | "allowed_if", _) => Err(takes("one field")),
            ("implies", []) => Ok(vec![Check::Implies(when()?, self.condition(&need!(keys, "then"), given)?)]),
            ("implies", _) => Err(takes("two conditions and no fields")),
            ("compare", &[left, right]) => {
                let symbol: String = need!(keys, "operator");
                let Operator::Compare(operator) = Operator::parse(&symbol)? else { return Err(takes("a comparison")) };
                Ok(vec![Check::Compare(left, operator, right)])
            }
            ("compare", _) => Err(takes("two fields")),
            _ => Err(schema_error(format!("Unknown rule '{rule_type}'"))),
        }
    }

    fn condition(&self, condition: &Object<'py>, given: Given) -> PyResult<Condition<Object<'py>>> {
        let keys = Keys::of(condition)?;
        let name: String = need!(keys, "field");
        let symbol: Option<String> = get!(keys, "operator");
        let test = match symbol {
            Some(symbol) => Some((Operator::parse(&symbol)?, need!(keys, "value"))),
            None => None,
        };
        Ok(Condition { field: self.index_of(&name)?, test, given: Given::read(&keys, given)? })
    }

    fn index_of(&self, name: &str) -> PyResult<usize> {
        let index = self.fields.iter().position(|field| field.name == name);
        index.ok_or_else(|| schema_error(format!("A rule names the unknown field '{name}'")))
    }
}

fn fields_under<'a, 'py>(schema: &'a mut Schema<'py>) -> Option<&'a mut Fields<'py>> {
    match &mut schema.node {
        Node::ModelFields(fields) | Node::DataclassArgs(fields) => Some(fields),
        Node::Function(function) => fields_under(function.inner.as_mut()?),
        _ => None,
    }
}
