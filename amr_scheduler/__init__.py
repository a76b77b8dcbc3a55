"""A fleet manager for hospital delivery robots that plans with uncertain travel times.

The names in ``__all__`` are the public API, which docs/python.md describes. The submodules are
internal, and may change in any release.
"""

from importlib import import_module
from pkgutil import extend_path

# Started in a checkout, Python finds this folder first. The messages and the kernel are in the
# installed copy.
__path__ = extend_path(__path__, __name__)
__version__ = "1.0.0"

__all__ = [
    "Demand",
    "FleetSize",
    "InputError",
    "Plan",
    "Priority",
    "Request",
    "Simulation",
    "Site",
    "Stop",
    "load_requests",
    "load_site",
    "plan",
    "simulate",
    "size",
]


def __getattr__(name: str) -> object:
    # On first use, so that ``--help`` and the executor do without the numerical libraries.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("amr_scheduler.api"), name)


def __dir__() -> list[str]:
    return [*globals(), *__all__]
