"""The problem, its cost model and the searches."""

from pkgutil import extend_path

# Started in a checkout, Python finds this folder first, and the kernel is in the installed copy.
__path__ = extend_path(__path__, __name__)
