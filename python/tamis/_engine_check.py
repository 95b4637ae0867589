"""Keeps features from failing obscurely under a pydantic that is not supported."""

from . import _switch


def require_supported_pydantic(feature: str, error_class: type[Exception] = RuntimeError) -> None:
    if _switch.is_active():
        return
    from ._pydantic_version import SUPPORTED_REQUIREMENT, find_pydantic

    pydantic = find_pydantic()
    if pydantic is not None and pydantic.has_known_version and not pydantic.supported:
        advice = f"Run `pip install '{SUPPORTED_REQUIREMENT}'`."
        raise error_class(f'{feature} cannot be used: {pydantic.why_unsupported()}. {advice}')
