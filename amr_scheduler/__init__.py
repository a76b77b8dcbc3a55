"""A fleet manager for hospital delivery robots that plans with uncertain travel times."""

from pkgutil import extend_path

# Started in a checkout, Python finds this folder first. The messages and the kernel are in the
# installed copy.
__path__ = extend_path(__path__, __name__)
__version__ = "0.1.0"
