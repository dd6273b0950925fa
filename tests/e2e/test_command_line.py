"""Commands, options and exit statuses."""
import pytest
from conftest import SINE, parse_json

CASE = SINE + "mesh = { cells = 16; };\n"


def test_help_and_version_go_to_standard_output(mimsolve):
    assert "--update" in mimsolve("--help").stdout
    assert "--update" not in mimsolve("run", "-h").stdout
    assert mimsolve("--version").stdout == f"mimsolve {mimsolve.solve(CASE)['version']}\n"


@pytest.mark.parametrize("arguments, cause", [
    ("", "usage: mimsolve [run] CASE"),
    ("case.cfg --jsno", "did you mean --json?"),
    ("case.cfg -xv", "unknown option -xv"),
    ("chek case.cfg", "did you mean check?"),
    ("case.cfg --output", "--output needs a value"),
    ("case.cfg --output=", "--output wants DIR"),
    ("case.cfg --json=1", "--json takes no value"),
    ("case.cfg --set order", "--set wants KEY=VALUE"),
    ("case.cfg --cells 16,,32", "--cells wants whole numbers"),
    ("case.cfg --cells 16.5", "--cells wants whole numbers"),
    ("case.cfg --cells 4294967396", "--cells wants whole numbers"),
    ("case.cfg --format xls", "csv or npy"),
    ("case.cfg --update", "run does not take --update"),
    ("case.cfg --json --table latex", "contradict"),
    ("case.cfg --table latex", "needs a refinement study"),
    ("case.cfg --plot --no-files", "contradicts"),
    ("sweep case.cfg --vary order=2 --shard 3/2", "I from 1 to N"),
    ("absent.cfg", "absent.cfg"),
])
def test_a_wrong_command_line_is_refused(mimsolve, arguments, cause):
    mimsolve.write(CASE)
    process = mimsolve(*arguments.split(), status=2)
    assert cause in process.stderr and process.stdout == ""
    assert [path.name for path in mimsolve.folder.iterdir()] == ["case.cfg"]


def test_options_go_anywhere_and_the_last_setting_wins(mimsolve):
    mimsolve.write(CASE, "-odd.cfg")
    process = mimsolve("-s", "mesh.cells=20", "--json", "run", "--set=mesh.cells=1e2", "--no-files",
                       "--", "-odd.cfg")
    assert parse_json(process.stdout)["cells"] == 100
    assert len(list(mimsolve.folder.iterdir())) == 1


def test_standard_input(mimsolve):
    assert parse_json(mimsolve("-", "--json", input=CASE).stdout)["case"] == "<stdin>"
    assert len(mimsolve.table(folder="stdin.out")["u"]) == 18


def test_several_cases_go_on_after_a_failure_and_give_the_highest_status(mimsolve):
    singular = CASE.replace("left = { value = 0; }", "left = { alpha = 1; beta = 1; }")
    names = [mimsolve.write(singular, "a.cfg"), mimsolve.write(CASE + "ordre = 4;", "b.cfg"),
             mimsolve.write(CASE, "c.cfg")]
    process = mimsolve(*names, "--json", "-o", "all", status=3)
    summaries = [parse_json(line) for line in process.stdout.splitlines()]
    assert [summary["status"] for summary in summaries] == ["singular", "bad-input", "ok"]
    assert list(summaries[0]) == list(summaries[1]) == list(summaries[2])
    assert summaries[1]["message"].startswith("b.cfg:8:") and "\nb.cfg:8:" in process.stderr
    assert process.stderr.startswith("a.cfg: ")
    assert [path.name for path in (mimsolve.folder / "all").iterdir()] == ["c"]


def test_verbose_shows_passes_on_standard_error_only(mimsolve):
    name = mimsolve.write(SINE + "tolerance = 1e-10;")
    assert mimsolve(name, "--json").stderr == ""
    process = mimsolve(name, "--json", "--verbose")
    assert f"{parse_json(process.stdout)['cells']} cells" in process.stderr
