"""A quick batch of what scripts/compare-random-scripts runs by the thousand."""

import re
from collections import Counter

import compare_scripts
import pytest
from compare_scripts import FAST, RUNS_ITSELF, SPLIT, compare, way_of
from random_scripts import Script


@pytest.mark.parametrize(("seeds", "ranks"), [(range(80), 1), (range(80, 100), 2)], ids=["1", "2"])
def test_random_scripts_match(tmp_path, seeds, ranks):
    verdicts = compare(seeds, tmp_path, ranks)
    assert {seed: each for seed, each in verdicts.items() if each[0] in ("DIFFERS", "FAILS")} == {}
    counts = Counter(verdict for verdict, _ in verdicts.values())
    assert counts[FAST] > len(seeds) / 2
    assert counts[SPLIT] > 0
    assert counts["invalid"] <= 2


def verdicts_after(tmp_path, monkeypatch, seeds, spoil):
    """The verdicts if `spoil` has changed the scripts that periodize gets."""
    right = compare_scripts.with_periodize
    monkeypatch.setattr(compare_scripts, "with_periodize", lambda script: spoil(right(script)))
    return {verdict for verdict, _ in compare(seeds, tmp_path).values()}


def test_a_wrong_coulomb_term_is_noticed(tmp_path, monkeypatch):
    def spoil(text):
        return text.replace("kspace_style", "dielectric 1.001\nkspace_style")

    # The few charges of the rods are too far apart for so small a change to show.
    scripts = [each for each in map(Script, range(9)) if each.kind != "rods"]
    seeds = [each.seed for each in scripts if "dielectric" not in each.text]
    assert verdicts_after(tmp_path, monkeypatch, seeds, spoil) == {"DIFFERS"}


def test_a_lost_shift_is_noticed(tmp_path, monkeypatch):
    seeds = [seed for seed in range(30) if "shift yes" in Script(seed).text][:4]
    found = verdicts_after(
        tmp_path, monkeypatch, seeds, lambda t: t.replace("shift yes", "shift no")
    )
    assert "DIFFERS" in found


def test_a_script_counts_as_fast_only_if_all_its_runs_are():
    script = next(each for each in map(Script, range(20)) if each.split == "auto")
    assert way_of(script, "the pair style rests") == FAST
    assert way_of(script, "the pair style rests\nthe pair style runs itself") == RUNS_ITSELF
    assert way_of(script, "split ewald, because\nthe pair style runs itself") == SPLIT
    script.split = "ewald"
    assert way_of(script, "") == SPLIT


def test_the_scripts_cover_each_form_and_each_kind_of_change():
    texts = [compare_scripts.with_periodize(Script(seed)) for seed in range(400)]
    forms = ["lj/cut", "lj/class2", "buck", "born"]
    patterns = [f"pair_style {form}{end} " for form in forms for end in ("", "/coul/long")]
    patterns += [f"pair_style.* {form}/coul/long/cs" for form in forms]
    patterns += [
        "lj/charmm/",
        "lj/charmmfsw/",
        "overlay.* morse ",
        "hybrid .*tip4p",
        "/opt",
        "/omp",
    ]
    patterns += ["mix sixthpower", "tail yes", "check no", "once yes", "delete_bonds", "scale yes"]
    patterns += ["rerun", 'pre no .*"set .* type', "read_restart", "pair ij"]
    assert [each for each in patterns if not any(re.search(each, text) for text in texts)] == []
