"""A quick batch of what scripts/compare-random-scripts runs by the thousand."""

import pytest
from compare_scripts import compare
from random_scripts import Script


@pytest.mark.parametrize(("seeds", "ranks"), [(range(80), 1), (range(80, 100), 2)], ids=["1", "2"])
def test_random_scripts_match(tmp_path, seeds, ranks):
    verdicts = compare(seeds, tmp_path, ranks)
    assert {seed: each for seed, each in verdicts.items() if each[0] in ("DIFFERS", "FAILS")} == {}
    found = [verdict for verdict, _ in verdicts.values()]
    assert min(found.count("matches, split"), found.count("matches, whole")) >= len(seeds) / 5


def test_a_wrong_number_is_noticed(tmp_path, monkeypatch):
    import compare_scripts

    right = compare_scripts.with_periodize

    def slightly_wrong(script):
        return right(script).replace("kspace_style", "dielectric 1.001\nkspace_style")

    monkeypatch.setattr(compare_scripts, "with_periodize", slightly_wrong)
    seeds = [seed for seed in range(8) if "dielectric" not in Script(seed).text]
    assert {verdict for verdict, _ in compare(seeds, tmp_path).values()} == {"DIFFERS"}
