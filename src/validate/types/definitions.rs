//! `definition-ref`, with its guard against cycles, and the reuse of a finished class's validator.

use crate::cpython::stack::MAX_DEPTH;
use crate::schema::{FunctionMode, Node, Tree};
use crate::validate::SchemaValidator;
use crate::validate::prelude::*;

struct Reference {
    index: usize,
    /// Whether the definition was built before this reference to it, which decides its name.
    was_built: bool,
}

pub fn definition(index: usize, was_built: bool) -> Validator {
    Validator::new(Reference { index, was_built })
}

impl Reference {
    #[inline(always)]
    fn guarded<'a, 'py>(
        &self,
        input: Input<'_, 'py>,
        state: &mut State<'a, 'py>,
        work: impl FnOnce(&'a Validator, &mut State<'a, 'py>) -> Outcome<'py>,
    ) -> Outcome<'py> {
        state.end_partial();
        let target = state.entry(self.index);
        let (address, is_json) = (state.address(input), matches!(input, Input::Json(_) | Input::Key(_)));
        // Only Python objects count towards the depth. The others are marked in a bit that no address has.
        let visit = (address, std::ptr::from_ref(target) as usize | usize::from(is_json));
        let is_loop = match input {
            Input::Python(_) | Input::Strings(_) => state.guard.contains(&visit),
            // A document has no cycles, but a schema may come back to a value without moving on.
            _ => state.guard.iter().rev().take_while(|earlier| earlier.0 == address).any(|earlier| *earlier == visit),
        };
        if is_loop {
            return Err(state.invalid(ErrorType::RecursionLoop, input));
        }
        if state.guard.len() >= MAX_DEPTH
            && !is_json
            && state.guard.iter().filter(|(_, target)| target & 1 == 0).count() >= MAX_DEPTH
        {
            return Err(state.invalid(ErrorType::too_deep(), input));
        }
        state.guard.push(visit);
        let result = work(target, state);
        state.guard.pop();
        result
    }
}

impl TypeValidator for Reference {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        self.guarded(input, state, |target, state| target.validate(input, state))
    }

    fn name(&self, namer: &mut Namer<'_>) -> String {
        namer.entry(self.index, self.was_built)
    }

    fn entry(&self) -> Option<usize> {
        Some(self.index)
    }

    fn definitely_fails<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> bool {
        state.entry(self.index).definitely_fails(input, state)
    }

    fn when_absent(&self) -> Absent<'_> {
        Absent::Unknown
    }

    fn default_value<'a, 'py>(&'a self, state: &mut State<'a, 'py>) -> ValResult<Option<Bound<'py, PyAny>>> {
        state.check_stack()?;
        state.entry(self.index).inner.default_value(state)
    }

    fn validate_assignment<'a, 'py>(
        &'a self,
        object: &Bound<'py, PyAny>,
        assignment: Assignment<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        self.guarded(Input::Python(object), state, |target, state| {
            target.validate_assignment(object, assignment, state)
        })
    }
}

/// Whether other validators may use this one for its class. Their schemas repeat the functions around the class,
/// which would then run twice.
pub fn is_reusable(tree: &Tree<'_>) -> bool {
    let (mut node, mut is_definition) = (&tree.root.node, false);
    loop {
        match node {
            Node::Definitions(inner, _) => node = &inner.node,
            Node::Ref(index) => (node, is_definition) = (&tree.definitions[*index].1.node, true),
            Node::Function(function) => {
                return function.mode == FunctionMode::Plain
                    || if is_definition {
                        !Departure::HooksRunOnce.applies()
                    } else {
                        function.mode == FunctionMode::Before
                    };
            }
            _ => return true,
        }
    }
}

struct Prebuilt(Py<SchemaValidator>);

pub fn prebuilt(node: &schema::Prebuilt<'_>) -> PyResult<Validator> {
    Ok(Validator::new(Prebuilt(node.object.cast::<SchemaValidator>()?.clone().unbind())))
}

impl Prebuilt {
    #[inline(always)]
    fn enter<'a, 'py, T>(
        &'a self,
        state: &mut State<'a, 'py>,
        work: impl FnOnce(&'a Validator, &mut State<'a, 'py>) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut state.owner, &self.0);
        let result = work(&self.0.get().compiled.root, state);
        state.owner = outer;
        result
    }
}

impl TypeValidator for Prebuilt {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        self.enter(state, |root, state| root.inner.validate(input, state))
    }

    fn name(&self, _: &mut Namer<'_>) -> String {
        Namer::new(self.0.get()).late(&self.0.get().compiled.root)
    }

    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        visit.call(&self.0)
    }

    fn effects(&self, _: Effects) -> Effects {
        self.0.get().compiled.root.effects()
    }

    fn definitely_fails<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> bool {
        self.enter(state, |root, state| root.definitely_fails(input, state))
    }
}
