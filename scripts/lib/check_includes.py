"""Finds includes that point against the order of the folders: check_includes.py FILE...

Run it at the top of the checkout. Files outside the product, such as tests, may include anything.
"""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# For each part of the product: its folders from the bottom up, and the other parts that it may use.
# A file may include its own folder and those below it. Folders joined by "|" lie side by side and
# may not include each other. "." is the part's own folder.
ORDER = {
    "kokkos_kernels": ("device tree atoms expansions short_range short_range/forms cpu|gpu .", ""),
    "src/include": ("periodize periodize/internal", ""),
    "src/math": (".", "src/include kokkos_kernels"),
    "src/black_box": (".", "src/include src/math"),
    "src/solver": ("common far_field|ranks step planning .", "src/include src/math kokkos_kernels"),
    "src/short_range": (".", "src/include src/solver kokkos_kernels"),
    "lammps_package": (
        "common seam|seam/serial electrode|script|views pair charges fast style . seam/plugin",
        "src/include",
    ),
}
INCLUDE_PATH = (".", "src/include", "lammps_package")
INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)')


def part_of(file: Path) -> str | None:
    return next((part for part in ORDER if file.is_relative_to(part)), None)


def height(file: Path, part: str) -> int | None:
    folder = file.parent.relative_to(part).as_posix()
    layers = enumerate(ORDER[part][0].split())
    return next((number for number, layer in layers if folder in layer.split("|")), None)


def may_include(file: Path, part: str, header: Path) -> bool:
    if part_of(header) != part:
        return part_of(header) in ORDER[part][1].split()
    own, other = height(file, part), height(header, part)
    return header.parent == file.parent or (own is not None and other is not None and other < own)


def faults(file: Path) -> Iterator[str]:
    part = part_of(file)
    if part is None and not file.is_relative_to("src"):
        return
    if part is None or height(file, part) is None:
        yield f"{file}: its folder has no place in the order"
        return
    for number, line in enumerate(file.read_text(errors="replace").splitlines(), 1):
        if name := INCLUDE.match(line):
            places = (Path(folder, name[1]) for folder in (file.parent, *INCLUDE_PATH))
            header = next((Path(os.path.relpath(each)) for each in places if each.is_file()), None)
            if header and not may_include(file, part, header):
                yield f"{file}:{number}: {file.parent} may not include {header}"


if __name__ == "__main__":
    if found := [fault for name in sys.argv[1:] for fault in faults(Path(name))]:
        sys.exit("\n".join([*found, "The order is the table in scripts/lib/check_includes.py."]))
