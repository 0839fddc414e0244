"""Kinds of input that break other matching libraries, each given as tables."""

import pytest
from spreadsheets import notice_counts


def test_a_closed_firm(tables):
    placed = tables.placed(workers="x,A,B\ny,A,B", firms="A,x,y\nB,y,x", quotas="A,0\nB,1")
    assert placed == {"y": "B"}


def test_a_worker_lists_a_firm_that_omits_her(tables):
    market = {"workers": "x,A,B\ny,A", "firms": "A,y\nB,x", "quotas": "A,1\nB,1"}
    assert tables.placed(**market) == {"x": "B", "y": "A"}
    assert notice_counts(tables.response(**market)) == {"ONE_SIDED_CHOICE": 1}


@pytest.mark.parametrize(
    "flag",
    [f"--method={method}" for method in ("auto", "scarf", "deferred-acceptance", "search")]
    + ["--optimal-for=workers", "--optimal-for=firms"],
)
def test_firms_rank_workers_who_never_applied(tables, flag):
    market = {"workers": "x,A\ny,B\nz,A", "firms": "A,z,y,x\nB,y,z,x", "quotas": "A,1\nB,1"}
    assert tables.placed(flag, **market) == {"z": "A", "y": "B"}


def test_empty_lists_several_in_a_row(tables):
    market = {"workers": "x\ny\nz,B,A", "firms": "A,z\nB", "quotas": "A,1\nB,1"}
    assert tables.market(**market) == ("A(1): z; B(1):", "x:; y:; z: B A")
    assert tables.placed(**market) == {"z": "A"}


def test_everyone_agrees(tables):
    market = {"workers": "x,A,B\ny,A,B\nz,A,B", "firms": "A,x,y,z\nB,x,y,z", "quotas": "A,1\nB,2"}
    assert tables.placed(**market) == {"x": "A", "y": "B", "z": "B"}


def test_both_sides_numbered(tables):
    market = {"workers": "1,1,2\n2,2,1", "firms": "1,2,1\n2,1,2", "quotas": "1,1\n2,1"}
    assert tables.placed("--optimal-for=workers", **market) == {"1": "1", "2": "2"}
    assert tables.placed("--optimal-for=firms", **market) == {"2": "1", "1": "2"}


def test_deep_chains(tables):
    numbers = range(2000)
    firms, workers = (",".join(f"{side}{i}" for i in numbers) for side in "fw")
    placed = tables.placed(
        workers="".join(f"w{i},{firms}\n" for i in numbers),
        firms="".join(f"f{i},{workers}\n" for i in numbers),
    )
    assert placed == {f"w{i}": f"f{i}" for i in numbers}


def test_a_right_answer_taken_for_a_bug(tables):
    market = {"workers": "x,A,B", "firms": "A,x\nB,x", "quotas": "A,1\nB,1"}
    assert tables.placed(**market) == {"x": "A"}
    assert '"x" prefers firm "A"' in tables.output("explain", "--firm=B", **market)


@pytest.mark.parametrize(
    ("workers", "firms"),
    [("name,choice 1", "name,choice 1"), ("x\ny", "name,choice 1"), ("", "A\nB")],
)
def test_nobody_or_one_side_only(tables, workers, firms):
    response = tables.response(workers=workers, firms=firms)
    assert response["outcome"] == "OUTCOME_STABLE_MATCHING"
    assert response["matching"] == {"assignments": []}


def test_the_same_choice_twice(tables):
    market = {"workers": "x,A,B,A", "firms": "A,x\nB,x"}
    assert tables.market(**market)[1] == "x: A B"
    assert '"x" lists "A" again in workers.csv, row 1, column D' in tables.remarks(**market)
    assert notice_counts(tables.response(**market)) == {"REPEATED_CHOICE": 1}


def test_a_misspelt_name(tables):
    assert (
        'workers.csv, row 1, column B: firms.csv has no firm "Boston"; '
        'did you mean "Boston General"?'
    ) in tables.refusal(workers="x,Boston", firms="Boston General,x")


def test_a_group_that_cannot_fit(tables):
    market = {"workers": "w,A\nx,A\ny,A\nz,A", "firms": "A,x + y + z,w", "quotas": "A,2"}
    assert tables.placed(**market) == {"w": "A"}
    assert notice_counts(tables.response(**market))["ENTRY_OVER_QUOTA"] == 1
