"""One engine's sandbox: its stub classes, the validators and serializers built on them, and copies of values."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from .._core import DepartureLog
from .._schema import walk
from .._schema.fields import FIELD_LISTS, fields_of
from . import copiers
from .attributes import is_watched
from .classes import LEAF_IDS, ClassFacts, facts_of, find_attribute, register, stub_classes_of
from .engines import CLASS_NAMES, REFERENCE, Engine, Unrepeatable
from .intercepting import CallInterceptor, NextCall, is_for_the_program
from .recording import HookId, WatchedHook, reason_for
from .schemas import OWN_ATTRIBUTES, UNREAD_KEYS, InstrumentedSchema, instrumented_schema_of, replaced_hooks
from .snapshots import Node, Snapshot, Snapshotter
from .stubs import make_stub_class

if TYPE_CHECKING:
    from .replay import Replay


class BuildRefused(Exception):
    """The engine refuses a schema. The message is its exception's."""


class _ReplayedHook:
    """What a sandbox's interceptor wraps: a hook's name, without its code."""

    def __init__(self, name: str, text: str) -> None:
        self.text = text
        if name:
            self.__name__ = name

    def __repr__(self) -> str:
        return self.text

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        raise RecursionError('there was no room to replay the hook')


class Sandbox:
    def __init__(self, engine: Engine, suspended: frozenset[str] = frozenset()) -> None:
        self.engine = engine
        # The departures that tamis must not make when it builds, and those that it came to in any build so far.
        self.suspended = suspended
        self.departures_in_builds: set[str] = set()
        self.replay: Replay | None = None

    def stub_class(self, cls: type) -> Any:
        facts = facts_of(cls)
        if facts.is_shared:
            return self.engine.classes.get(CLASS_NAMES.get(id(cls), ''), cls)
        stub_classes = stub_classes_of(cls)
        if self not in stub_classes:
            stub_classes[self] = make_stub_class(cls, self)
            register(stub_classes[self], facts)
        return stub_classes[self]

    def copy_constant(self, value: Any) -> Any:
        if id(type(value)) in LEAF_IDS:
            return value
        # A schema has a class and a config for each model.
        if issubclass(type(value), type):
            return self.stub_class(value)
        if type(value) is dict and LEAF_IDS.issuperset(map(id, map(type, (*value, *value.values())))):
            return dict(value)
        return Rebuilder(self).rebuild(Snapshotter(0).take(value))

    def hook(self, function: Any) -> CallInterceptor:
        # A hook that was put into the schema later is not in the recording, and must not run either.
        watched = function if type(function) is WatchedHook else WatchedHook.around(function)
        return CallInterceptor(
            _ReplayedHook(watched.hook_id.name, watched.last_repr), partial(self._observe, watched.hook_id)
        )

    def stub(self, owner: ClassFacts, name: str) -> Callable[..., Any]:
        def observe(args: Any, kwargs: Any, elapsed: int) -> NextCall:
            if is_watched(vars(owner.original() or object).get(name)):
                return self._observe(HookId(name), args, kwargs, elapsed)
            skip_reason = f'the engine would run or read {owner.name}.{name}'
            if self.replay is not None:
                self.replay.skip_reason = self.replay.skip_reason or skip_reason
            raise Unrepeatable(skip_reason)

        return CallInterceptor(_ReplayedHook(name, name), observe)

    def _observe(self, hook: HookId, args: Any, kwargs: Any, elapsed: int) -> NextCall:
        if self.replay is None:
            raise Unrepeatable(f'building the schema would run {hook.name}')
        return self.replay.observe_hook(hook, args, kwargs, elapsed)

    def build(self, instrumented: InstrumentedSchema) -> Any:
        """The validator or serializer. It is built on first use, and a failure is remembered."""
        if self not in instrumented.built:
            replay, self.replay = self.replay, None
            try:
                instrumented.built[self] = self._build(instrumented)
            except BuildRefused as error:
                instrumented.built[self] = BuildRefused(str(error))
            except BaseException as error:
                instrumented.built[self] = Unrepeatable(reason_for(error))
            finally:
                self.replay = replay
        built = instrumented.built[self]
        if isinstance(built, BaseException):
            raise type(built)(str(built))
        return built

    def _build(self, instrumented: InstrumentedSchema) -> Any:
        owners = instrumented.finished_classes()
        schema = self._translate(instrumented, instrumented, owners, {})
        args, kwargs = self.copy_constant((instrumented.args, instrumented.kwargs))
        # For the time of the build, the same classes look finished as did for the reference.
        attribute = OWN_ATTRIBUTES[instrumented.builder]
        finished = {self.stub_class(own.owner): self.build(own) for own in owners.values() if own.owner is not None}
        before = {cls: vars(cls).get(attribute) for cls in finished}
        try:
            for cls, built in finished.items():
                setattr(cls, attribute, built)
                cls.__pydantic_complete__ = True
            with DepartureLog(self.suspended) as log:
                built = self.engine.functions[instrumented.builder](schema, *args, **kwargs)
            self.departures_in_builds.update(log.met)
            return built
        except Exception as error:
            if is_for_the_program(error):
                raise
            raise BuildRefused(f'{type(error).__name__}: {error}') from None
        finally:
            for cls, previous in before.items():
                setattr(cls, attribute, previous)
                cls.__pydantic_complete__ = False

    def _translate(
        self,
        node: walk.Node,
        root: InstrumentedSchema,
        owners: dict[int, InstrumentedSchema],
        done: dict[int, walk.Node],
    ) -> walk.Node:
        """A copy of a schema that holds nothing of the program's. `owners` has the finished classes, by id."""
        if id(node) not in done:
            keys = root.keys_read(node, owners.get(id(node.get('cls'))))
            copy = walk.map_children(node, lambda child: self._translate(child, root, owners, done), keys)
            hooks = replaced_hooks(node, self.hook)
            for key in UNREAD_KEYS.union(walk.CHILD_KEYS - keys).intersection(node):
                del copy[key]
            copy.update({key: self.copy_constant(copy[key]) for key in copy.keys() - keys - hooks.keys()}, **hooks)
            if type(copy.get('choices')) is dict:
                copy['choices'] = {self.copy_constant(tag): member for tag, member in copy['choices'].items()}
            # A field that was written without its `type` is no node to the walker.
            for field in fields_of(copy).values() if copy.get('type') in FIELD_LISTS else ():
                field.update(() if 'type' in field else replaced_hooks(field, self.hook))
            done[id(node)] = copy
        return done[id(node)]

    def give_serializer(self, cls: type) -> None:
        """A dump may ask any instance for the serializer of its class."""
        owner, serializer = find_attribute(cls, '__pydantic_serializer__')
        instrumented = instrumented_schema_of(serializer)
        if owner is not None and instrumented is not None:
            stub_class, built = self.stub_class(owner), self.build(instrumented)
            if vars(stub_class).get('__pydantic_serializer__') is not built:
                stub_class.__pydantic_serializer__ = built


class Rebuilder:
    """Makes a sandbox's objects from the snapshots of one call.

    An object that it has made or met before is brought up to date instead, which replays what a hook did to it.
    """

    def __init__(self, sandbox: Sandbox, *, is_for_dump: bool = False) -> None:
        self.sandbox = sandbox
        self.is_for_dump = is_for_dump
        # The sandbox's object for each of the program's, by id.
        self.objects: dict[int, Any] = dict(zip(map(id, REFERENCE.sentinels), sandbox.engine.sentinels, strict=True))
        self.classes: dict[ClassFacts, Any] = {}
        self.rebuilt: set[Node] = set()
        # Whether a set iterates in another order than its original.
        self.has_reordered = False

    def rebuild(self, node: Snapshot) -> Any:
        if type(node) is not Node:
            return self.objects.get(id(node), node)
        key, copier = id(node.source), node.copier
        if node in self.rebuilt:
            return self.objects[key]
        cls = self.classes.get(node.facts) or self._class(node)
        if copier in (copiers.CLASS, copiers.FIELDS_SET, copiers.PRIVATE_ATTRIBUTES):
            return copier.make(cls, node.payload, [], self.sandbox.engine)
        # A mutable value is made first and an immutable one last, so that either can be part of a cycle.
        parts = [] if copier.fill else [self.rebuild(part) for part in node.parts]
        is_new = key not in self.objects
        if is_new:
            self.objects[key] = copier.make(cls, node.payload, parts, self.sandbox.engine)
        value = self.objects[key]
        self.rebuilt.add(node)
        if copier.fill:
            parts = [self.rebuild(part) for part in node.parts]
            # The engine may be iterating over it.
            if not _are_same(parts, list(copier.parts(value))):
                copier.fill(value, parts)
        if not copier.is_ordered and not _are_same(parts, list(copier.parts(value))):
            self.has_reordered = True
        if node.attributes or node.slots:
            self._set_state(value, node, is_new)
        return value

    def _class(self, node: Node) -> Any:
        original = node.facts.original()
        assert original is not None
        cls = self.classes[node.facts] = self.sandbox.stub_class(original)
        if self.is_for_dump and node.facts.has_fields:
            self.sandbox.give_serializer(original)
        return cls

    def _set_state(self, value: Any, node: Node, is_new: bool) -> None:
        attributes = {name: self.rebuild(item) for name, item in node.attributes.items()}
        if is_new and node.facts.data_descriptors.isdisjoint(attributes):
            # Without touching `__dict__`, so that the instance is laid out as one that tamis made.
            for name, item in attributes.items():
                object.__setattr__(value, name, item)
        elif node.facts.has_dict:
            current = vars(value)
            if node.facts.has_fields and list(current) != list(attributes):
                current.clear()
            current.update(attributes)
        for name, item in node.slots.items():
            object.__setattr__(value, name, self.rebuild(item))


def _are_same(first: list[Any], second: list[Any]) -> bool:
    return len(first) == len(second) and all(map(operator.is_, first, second))
