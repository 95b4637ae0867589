"""One engine's sandbox: its stub classes, the validators and serializers built on them, and copies of values."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from . import copiers
from .attributes import is_watched
from .classes import LEAF_IDS, ClassFacts, facts_of, find_attribute, register, stub_classes_of
from .engines import CLASS_NAMES, REFERENCE, Engine, Unrepeatable
from .intercepting import CallInterceptor, NextCall, is_for_the_program
from .recording import HookId, WatchedHook, reason_for
from .schemas import INNER_KEYS, OWN_ATTRIBUTES, InstrumentedSchema, Schema, copy_schema, instrumented_schema_of
from .snapshots import Node, Snapshot, Snapshotter
from .stubs import make_stub_class

if TYPE_CHECKING:
    from .replay import Replay

# Keys of a schema that only pydantic reads.
_UNREAD_KEYS = ('metadata', 'json_schema_input_schema')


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
    def __init__(self, engine: Engine) -> None:
        self.engine = engine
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

    def hook(self, watched: WatchedHook) -> CallInterceptor:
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
        schema = copy_schema(instrumented, self._translate)
        args, kwargs = self.copy_constant((instrumented.args, instrumented.kwargs))
        # For the time of the build, the same classes look finished as did for the reference.
        attribute = OWN_ATTRIBUTES[instrumented.builder]
        finished = {self.stub_class(cls): self.build(inner) for cls, inner in instrumented.prebuilt.values()}
        before = {cls: vars(cls).get(attribute) for cls in finished}
        try:
            for cls, built in finished.items():
                setattr(cls, attribute, built)
                cls.__pydantic_complete__ = True
            return self.engine.functions[instrumented.builder](schema, *args, **kwargs)
        except Exception as error:
            if is_for_the_program(error):
                raise
            raise BuildRefused(f'{type(error).__name__}: {error}') from None
        finally:
            for cls, previous in before.items():
                setattr(cls, attribute, previous)
                cls.__pydantic_complete__ = False

    def _translate(self, node: Schema) -> None:
        for key, value in list(node.items()):
            if key in _UNREAD_KEYS:
                del node[key]
            elif type(value) is str:
                continue
            elif type(value) is WatchedHook:
                node[key] = self.hook(value)
            elif key == 'choices' and type(value) is dict:
                node[key] = {self.copy_constant(tag): self._unless_schema(inner) for tag, inner in value.items()}
            elif key == 'fields' and type(value) is dict:
                node[key] = {name: self._unless_schema(inner) for name, inner in value.items()}
            else:
                node[key] = self._unless_schema(value) if key in INNER_KEYS else self.copy_constant(value)

    def _unless_schema(self, value: Any) -> Any:
        """Copies whatever `copy_schema` did not recognize, since it may hold the program's functions."""
        if type(value) in (list, tuple):
            return type(value)(map(self._unless_schema, value))
        return value if type(value) is dict else self.copy_constant(value)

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
