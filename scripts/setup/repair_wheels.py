"""Points the ROS wheels' CMake files at this Python's headers instead of their builder's."""

import re
import sys
import sysconfig
from pathlib import Path

import numpy as np

REPLACEMENTS = {
    r'/opt/python/[^;"\s)]*/numpy/_?core/include': np.get_include(),
    r'/opt/python/[^;"\s)]*/include/python3\.\d+': sysconfig.get_path("include"),
}

for file in Path(sys.prefix, "share").rglob("*.cmake"):
    text = repaired = file.read_text(encoding="utf-8")
    for pattern, path in REPLACEMENTS.items():
        repaired = re.sub(pattern, path.replace("\\", r"\\"), repaired)
    if repaired != text:
        file.write_text(repaired, encoding="utf-8")
