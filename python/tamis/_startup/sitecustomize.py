"""Python runs this at start under `tamis run`, `compare` and `bench`, which put its folder first on PYTHONPATH.

It imports nothing until `pydantic_core` is asked for. The command may start a Python that lacks tamis, so it stands
alone until then.
"""

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from importlib.machinery import ModuleSpec

# Set by `tamis compare`.
_COMPARE_SETTINGS = os.environ.get('TAMIS_COMPARE')
# Set by `tamis bench`.
_BENCH_FOLDER = os.environ.get('TAMIS_BENCH')


def _warn(problem: str) -> None:
    import warnings

    if _COMPARE_SETTINGS:
        warnings.warn(problem + ', so its calls are not compared.', RuntimeWarning, stacklevel=1)
    elif os.environ.get('TAMIS_ENGINE') != 'pydantic-core':
        warnings.warn(problem + ', so pydantic runs on pydantic-core.', RuntimeWarning, stacklevel=1)


def _tell_bench(is_tamis: bool) -> None:
    """Leaves a file that is named after this Python's engine."""
    if _BENCH_FOLDER and os.access(_BENCH_FOLDER, os.W_OK):
        open(os.path.join(_BENCH_FOLDER, 'tamis' if is_tamis else 'pydantic-core'), 'ab').close()


def _tell_bench_at_exit() -> None:
    """A program that calls `tamis.install()` never asks the finder."""
    if sys.modules.get('pydantic_core') is not None:
        _tell_bench(hasattr(sys.modules['pydantic_core'], '__engine__'))


class CommandFinder:
    """`tamis status` knows this class by its name."""

    @classmethod
    def find_spec(cls, name: str, path: object = None, target: object = None) -> 'ModuleSpec | None':
        if name != 'pydantic_core':
            return None
        spec = cls._find_engine()
        _tell_bench(spec is not None)
        return spec

    @classmethod
    def _find_engine(cls) -> 'ModuleSpec | None':
        if os.environ.get('TAMIS_ENGINE') == 'pydantic-core' and not _COMPARE_SETTINGS:
            return None
        from importlib.util import find_spec

        if find_spec('tamis') is None:
            sys.meta_path = [finder for finder in sys.meta_path if finder is not cls]
            _warn('tamis is not installed for ' + sys.executable)
            return None
        if _COMPARE_SETTINGS:
            from tamis._compare.loading import find_reference

            return find_reference(cls, _COMPARE_SETTINGS)
        from tamis._switch import find_engine

        return find_engine()


def _run_other_sitecustomize() -> None:
    """This file hides the user's or the distribution's own."""
    folder = os.path.dirname(os.path.abspath(__file__))
    sys.path[:] = [entry for entry in sys.path if os.path.abspath(entry) != folder]
    this_module = sys.modules.pop('sitecustomize')
    try:
        __import__('sitecustomize')
    except ImportError as error:
        if error.name != 'sitecustomize':
            raise
    finally:
        sys.modules.setdefault('sitecustomize', this_module)


if __name__ == 'sitecustomize':
    if 'pydantic_core' not in sys.modules:
        sys.meta_path.insert(0, CommandFinder)
    elif not hasattr(sys.modules['pydantic_core'], '__engine__'):
        _warn('A start-up file of ' + sys.executable + ' imported pydantic before tamis could act')
    if _BENCH_FOLDER:
        import atexit

        atexit.register(_tell_bench_at_exit)
    _run_other_sitecustomize()
