"""Finding the run to measure in a user's script."""

import pytest
from drift_study.script import commands_to_last_run, instrumented
from drift_study.text import InputError


def commands(folder, text):
    (folder / "in").write_bytes(text if isinstance(text, bytes) else text.encode())
    return commands_to_last_run(folder / "in")


def test_the_script_ends_at_its_last_run_even_in_an_included_file(tmp_path):
    (tmp_path / "production").write_text("log other\nrun &\n 200 # NVE\nwrite_data end\n")
    found = commands(tmp_path, "run 100\ninclude production\n# run 300\n")
    assert found == ["run 100", "run  200 # NVE"]


def test_a_run_inside_quoted_text_is_no_run(tmp_path):
    assert commands(tmp_path, 'run 1\nprint """\nrun 2\n"""\n') == ["run 1"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_script_saved_on_windows(tmp_path, encoding):
    text = "units &\r\nreal\r\nrun 5".encode(encoding)
    assert commands(tmp_path, text) == ["units real", "run 5"]


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("minimize 0 0 1 1\n", "no run command"),
        ("include in\n", "includes itself"),
        ("label top\nrun 1\nnext i\njump SELF top\n", "end it with one plain run"),
        ("jump other\nrun 1\n", "jump SELF"),
    ],
)
def test_a_script_with_no_one_last_run_is_refused(tmp_path, text, cure):
    with pytest.raises(InputError, match=cure):
        commands(tmp_path, text)


@pytest.mark.parametrize(
    "output",
    [
        "dump d all custom 10 out/${name}.lammpstrj@ id x # a file",
        'dump d all atom 10 "my run.*@"',
        "fix f all ave/time 1 1 1 c_x file mean.txt@ mode vector",
        'fix f all print 1 "a file of $(step)" append steps@',
        "fix f all ttm 1 1 1 1 1 1 1 1 1 1 infile start",
    ],
)
def test_the_files_of_the_users_own_run_are_spared(tmp_path, output):
    found = commands(tmp_path, f"{output.replace('@', '')}\nrestart 10 a b\nrun 10\n")
    assert found == [output.replace("@", ".drift"), "run 10"]


def test_a_restart_file_is_written_only_if_the_script_reads_it_back(tmp_path):
    text = "read_restart a\nwrite_restart a\nwrite_data b\nclear\nread_data b\nrun 10\n"
    assert commands(tmp_path, text) == text.replace("write_restart a\n", "").splitlines()


def test_a_run_that_is_too_short_is_refused_before_it_starts():
    assert "run 300" in instrumented(["run 300"], "pppm 1e-4", "ewald 1e-8", 10)
    with pytest.raises(InputError, match="at least 600 steps, or lower --every"):
        instrumented(["run 300"], "pppm 1e-4", "ewald 1e-8", 20)
