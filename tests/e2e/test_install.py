"""Installation, the man page, completion, and the build's own checks."""
import os
import re
import shutil
import subprocess
import sys

import pytest
from conftest import BINARY, ROOT


def run(*command, **variables):
    inherited = {name: os.environ[name] for name in ("PATH", "HOME") if name in os.environ}
    return subprocess.run(command, env={**inherited, **variables}, capture_output=True, text=True,
                          stdin=subprocess.DEVNULL, cwd=ROOT)


def test_uninstall_removes_what_install_wrote_and_nothing_else(tmp_path):
    stage = tmp_path / "it's a stage"
    make = ["make", f"PROGRAM={BINARY}", "-o", BINARY, f"DESTDIR={stage}", "PREFIX=/opt/m"]
    assert run(*make, "install").returncode == 0
    prefix = stage / "opt" / "m"
    assert run(prefix / "bin" / "mimsolve", "--version").stdout.startswith("mimsolve ")
    for name in ("man/man1/mimsolve.1", "bash-completion/completions/mimsolve",
                 "mimsolve/cases/start.cfg", "mimsolve/scripts/sweep-slurm.sh"):
        assert (prefix / "share" / name).is_file()
    mine = prefix / "share" / "mimsolve" / "cases" / "mine.cfg"
    mine.touch()
    assert run(*make, "uninstall").returncode == 0
    assert [path for path in stage.rglob("*") if path.is_file()] == [mine]


def test_a_missing_library_is_named(tmp_path):
    (tmp_path / "libconfig.h").write_text("#error not installed\n")
    process = run("make", f"BUILD={tmp_path}/build", f"CPPFLAGS=-I{tmp_path}")
    assert process.returncode != 0
    assert "Missing Debian packages: libconfig-dev\n" in process.stderr


@pytest.mark.parametrize("user", ["0", "1000"])
def test_deps_updates_stale_lists_and_installs_only_what_is_missing(tmp_path, user):
    programs = {
        "id": f"echo {user}",
        "sudo": f'echo sudo >> "{tmp_path}/calls"; exec "$@"',
        "apt-get": f"""cd "{tmp_path}"; echo "$*" >> calls
            case "$*" in *update) touch fresh;; *) test -e fresh && rm libconfig.h;; esac""",
    }
    for name, text in programs.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / name).chmod(0o755)
    (tmp_path / "libconfig.h").write_text("#error not installed\n")
    for _ in range(2):
        assert run("sh", "scripts/deps.sh", "install", CPPFLAGS=f"-I{tmp_path}", LAPACK="system",
                   PATH=f"{tmp_path}:{os.environ['PATH']}").returncode == 0
    calls = (tmp_path / "calls").read_text().splitlines()
    assert calls.count("sudo") == (0 if user == "0" else 3)
    assert [call.split()[-1] for call in calls if call != "sudo"] == [
        "libconfig-dev", "update", "libconfig-dev"]


def test_the_layer_check_finds_an_include_from_above(tmp_path):
    source = shutil.copytree(ROOT / "src", tmp_path / "src")
    (source / "mesh" / "wrong.c").write_text('#include "solve/solve.h"\n#include <lapacke.h>\n')
    process = run(sys.executable, "scripts/check_layers.py", source)
    assert process.returncode == 1
    assert re.findall(r"(\w+\.[ch]:\d+):", process.stderr) == ["wrong.c:1", "wrong.c:2"]


def complete(*words):
    script = """source scripts/completion.bash; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
        _mimsolve "$1" "${@: -1}" "${@: -2:1}"; printf '%s\\n' "${COMPREPLY[@]}" """
    return run("bash", "-c", script, "-", BINARY, *words).stdout.split()


def test_completion():
    assert complete("sw") == ["sweep"]
    assert complete("sweep", "--sh") == ["--shard"]
    assert complete("check", "--u") == ["--update"]
    assert complete("run", "--u") == []
    assert complete("--format", "n") == complete("--format", "=", "n") == ["npy"]
    assert complete("--set", "mesh.c") == ["mesh.cells="]
    assert complete("cases/star") == ["cases/start.cfg"]


def test_the_man_page_and_completion_cover_the_help(mimsolve):
    usage = mimsolve("--help").stdout
    page = (ROOT / "docs" / "mimsolve.1").read_text().replace("\\-", "-")
    assert set(re.findall(r"--[a-z-]+", usage)) == set(re.findall(r"--[a-z-]+", page))
    commands = re.findall(r"^  mimsolve \[?(\w+)", usage, re.M)
    assert "sweep" in commands
    assert all(f".B {name}\n" in page and name in complete(name) for name in commands)
