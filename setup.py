"""Builds the kernel for pip. Under colcon, CMakeLists.txt builds it along with the messages."""

from glob import glob

from pybind11.setup_helpers import Pybind11Extension
from setuptools import setup

setup(
    ext_modules=[
        Pybind11Extension(
            "amr_scheduler.planning._kernel",
            ["kernel/bindings.cpp"],
            depends=sorted(glob("kernel/*.hpp")),
            cxx_std=17,
            # Without fused multiply-adds, a seed gives the same plan on every processor.
            extra_compile_args=["-O3", "-ffp-contract=off", "-fno-math-errno"],
        )
    ]
)
