"""`--csv`, and the walk-through that uses it."""

import csv
import io
import os
import re
import shutil
import subprocess

from harness import ROOT

PAPER = ROOT / "examples/paper"


def test_a_row_for_each_worker_with_tied_choices_as_one(tables):
    market = {"workers": ",A,B,C\nx,9,9,4\ny,0,0,0", "firms": "C,x\nA\nB"}
    assert tables.output("solve", "--csv", **market) == (
        "worker,firm,contract,choice\nx,C,,2\ny,,,\n"
    )


def test_contracts(tables):
    rows = tables.output("solve", "--csv", PAPER / "health_plans.json").splitlines()
    assert [row.rsplit(",", 1)[0] for row in rows[1:]] == ["w1,f2,z1", "w2,f2,z2"]


def test_the_closest_matching_is_not_passed_off_as_stable(tables):
    done = tables.run("solve", "--csv", PAPER / "no_stable_matching.json")
    header, *rows = done.stdout.splitlines()
    assert header == "worker,firm (not stable),contract (not stable),choice (not stable)"
    assert [row.split(",")[0] for row in rows] == ["w1", "w2"]
    assert "stable" in done.stderr


def test_ids_stay_text(tables):
    written = {
        "=1+1": "'=1+1",
        "+1": "'+1",
        "-2+3": "'-2+3",
        "@SUM(A1)": "'@SUM(A1)",
        "\uff1d1": "'\uff1d1",
        "a;=1": "a;'=1",
        'a,"b"': 'a,"b"',
        "a\x1b[2J\nb": r"a\x1b[2J\x0ab",
        "Zoë-Ann": "Zoë-Ann",
    }
    workers = io.StringIO()
    csv.writer(workers).writerows([["name", "first"], *([name, "=A"] for name in written)])
    placed = tables.placed(workers=workers.getvalue(), quotas="=A,9")
    assert placed == dict.fromkeys(written.values(), "'=A")


def test_the_result_of_a_job(tables, start_server):
    server = f"--server={start_server().address}"
    job = tables.output("submit", server, workers="x,A,B\ny,A", firms="A,y,x\nB,x").strip()
    assert tables.output("result", server, "--csv", job) == (
        "worker,firm,contract,choice\nx,B,,2\ny,A,,1\n"
    )


def test_the_walk_through(concave, tmp_path):
    example = shutil.copytree(ROOT / "examples/spreadsheet", tmp_path / "example")
    (tmp_path / "concave").symlink_to(concave)
    blocks = re.findall(r"```console\n(.*?)```", (example / "README.md").read_text(), re.DOTALL)
    steps = re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", "".join(blocks), re.MULTILINE)
    assert len(steps) >= 5
    for command, shown in steps:
        done = subprocess.run(
            command,
            shell=True,
            cwd=example,
            env={**os.environ, "PATH": f"{tmp_path}:{os.environ['PATH']}"},
            capture_output=True,
            text=True,
        )
        assert done.stdout == shown, command
        assert done.returncode == (2 if "concave: " in shown else 0), done.stderr
