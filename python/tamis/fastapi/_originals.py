"""A program that wraps or replaces a function whose work the engine does must still get its own function's results."""

from types import FunctionType, ModuleType


def is_original(function: object, module: ModuleType, name: str) -> bool:
    """Whether this is the function that `module` defined under that name.

    `functools.wraps` copies `__module__` and `__name__`, and a proxy forwards every attribute. Neither has the type,
    the globals and the code of the original.
    """
    return type(function) is FunctionType and function.__globals__ is vars(module) and function.__code__.co_name == name


def has_original(owner: ModuleType | type, name: str, module: ModuleType) -> bool:
    """The same for a function of a module or a class. It is read from the dict, so that no descriptor can hide."""
    return is_original(vars(owner).get(name), module, name)
