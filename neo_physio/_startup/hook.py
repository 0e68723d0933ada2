"""Import neo_physio right after Neo, so that ``import neo`` alone finds its readers.

Installed as the top-level module ``_neo_physio_hook`` and run at every start of Python: by
``neo_physio.pth`` or, from Python 3.15 on, by ``neo_physio.start``. So it imports only what is
loaded already. Set NEO_PHYSIO_NO_HOOK=1 to turn it off.
"""

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from importlib.machinery import ModuleSpec
    from types import ModuleType
    from typing import Any


class _Finder:
    """Finds Neo through the other finders, and wraps the loader that they give."""

    def __init__(self) -> None:
        self._searching = False

    def find_spec(self, name: str, path: "Any" = None, target: "Any" = None) -> "ModuleSpec | None":
        # Another hook of this kind may ask the finders in turn, us included.
        if name != "neo" or self._searching:
            return None
        self._searching = True
        try:
            for finder in sys.meta_path:
                spec = finder.find_spec(name, path, target)
                if spec is not None:
                    if hasattr(spec.loader, "exec_module"):
                        spec.loader = _Loader(spec.loader)  # type: ignore[assignment]
                    return spec
        except Exception:
            return None  # Python's own search follows, and reports what it meets
        finally:
            self._searching = False
        return None


class _Loader:
    """Neo's own loader, followed by our import."""

    def __init__(self, loader: "Any") -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> "Any":
        return getattr(object.__getattribute__(self, "_loader"), name)

    def exec_module(self, module: "ModuleType") -> None:
        module.__loader__ = self._loader
        if module.__spec__ is not None:
            module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        if "neo_physio" in sys.modules or not hasattr(module, "rawio"):
            return  # it is importing Neo and will register itself, or this is another "neo"
        try:
            __import__("neo_physio")
        except Exception as error:
            import logging

            logging.getLogger("neo_physio").warning("Readers not added to Neo: %r", error)


def install() -> None:
    """Wait for Neo, unless the hook is turned off or is waiting already."""
    is_wanted = os.environ.get("NEO_PHYSIO_NO_HOOK", "") in ("", "0")
    if is_wanted and not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
