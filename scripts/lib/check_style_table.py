"""Compares lammps_package/script/style_table.cpp with the sources of a LAMMPS release.

It prints each fix, compute, command, bond and dump style that the table lacks, and each whose
source shows a need that the table does not give it. Then a person reads that source and edits the
table.
"""

from __future__ import annotations

import argparse
import re
import sys
from collections import defaultdict
from pathlib import Path

TABLE = Path(__file__).parents[2] / "lammps_package/script/style_table.cpp"
STYLE = re.compile(r"^(Fix|Compute|Command|Bond|Dump)Style\(\s*([^,\s]+)\s*,\s*(\w+)", re.MULTILINE)
CLASS = re.compile(r"^class (\w+)\s*(?:final\s*)?:\s*(?:virtual )?public (\w+)", re.MULTILINE)
COMMENT = re.compile(r"/\*.*?\*/|//[^\n]*", re.DOTALL)
ROW = re.compile(r'\{Kind::(\w+),\s*([\w\s|:]+),\s*((?:"[^"]*"\s*)+)\}')
SUFFIX = re.compile(r"/(kk(/device|/host)?|omp|opt|gpu|intel)$", re.IGNORECASE)
BASES = {"Fix", "Compute", "Command", "Bond", "Dump", "Pointers"}

# What in a source betrays a need, and the entries of the table that answer it.
SIGNS = {
    "single": (
        r"pair\w*->(single|single_hessian|born_matrix)\b",
        {"single", "split", "checked"},
    ),
    "tallies": (
        r"pair\w*->(add_tally_callback|eng_coul|virial|[ev]atom)\b"
        r"|g_ewald|kspace->(energy|virial|[ev]atom)\b",
        {"tallies", "terms", "single", "awake", "split", "checked"},
    ),
    "awake": (
        r"(?s)\A(?!.*kspace->compute\().*pair->compute\("
        r"|pair\w*->list\b|neighbor->(lists\b|get_best_pair_list)",
        {"awake", "own_pairs", "checked"},
    ),
    "scale": (r"pair\w*->reinit\b", {"scale", "checked"}),
}

Key = tuple[str, str]


def read_table(path: Path) -> dict[Key, set[str]]:
    needs: dict[Key, set[str]] = defaultdict(set)
    for kind, flags, names in ROW.findall(COMMENT.sub("", path.read_text())):
        for name in names.replace('"', " ").split():
            needs[kind, name].update(re.findall(r"Need::(\w+)", flags))
    return dict(needs)


def read_signs(source: Path) -> dict[Key, set[str]]:
    """The signs in the code of each style, that of its base classes and variants included."""
    headers = {path: path.read_text(errors="replace") for path in sorted(source.rglob("*.h"))}
    classes = {
        name: (base, path) for path, text in headers.items() for name, base in CLASS.findall(text)
    }

    def signs_of(name: str) -> set[str]:
        if name in BASES or name not in classes:
            return set()
        base, header = classes[name]
        body = header.with_suffix(".cpp")
        code = COMMENT.sub("", body.read_text(errors="replace")) if body.exists() else ""
        found = {sign for sign, (pattern, _) in SIGNS.items() if re.search(pattern, code)}
        return found | signs_of(base)

    signs: dict[Key, set[str]] = defaultdict(set)
    for text in headers.values():
        for kind, style, name in STYLE.findall(text):
            if not name.endswith("Deprecated"):
                signs[kind.lower(), SUFFIX.sub("", style)] |= signs_of(name)
    return dict(signs)


def findings(table: dict[Key, set[str]], signs: dict[Key, set[str]]) -> list[str]:
    lines = []
    for (kind, style), found in sorted(signs.items()):
        if (kind, style) not in table:
            lines.append(f"{kind} {style}: not in the table; signs: {' '.join(sorted(found))}")
            continue
        # A command changes the atoms between runs, and the next run sees that.
        relevant = found - {"charges"} if kind == "command" else found
        lines += [
            f"{kind} {style}: its source shows the need '{sign}'"
            for sign in sorted(relevant)
            if not table[kind, style] & SIGNS[sign][1]
        ]
    return lines


def main() -> int:
    parser = argparse.ArgumentParser(prog="check-style-table", description=__doc__)
    parser.add_argument("source", type=Path, help="the src folder of LAMMPS")
    source = parser.parse_args().source
    signs = read_signs(source)
    if not signs:
        parser.error(f"found no LAMMPS styles in {source}")
    lines = findings(read_table(TABLE), signs)
    print("\n".join([*lines, f"{len(signs)} styles, {len(lines)} findings"]))
    return 1 if lines else 0


if __name__ == "__main__":
    sys.exit(main())
