"""Each layout, and the readings that must never be guessed."""

import hashlib
import json

import pytest
from spreadsheets import notice_counts

FIRMS = "A,ann,bo\nB,bo,ann"
QUOTAS = "A,1\nB,2"


@pytest.mark.parametrize(
    "top",
    [
        "",
        "name\n",
        "STUDENT_ID,FIRST,SECOND\n",
        ",1,2\n",
        "Élève,Vœu 1,Vœu 2\n",
        "Who are you?,What is your first choice?,And your second?\n",
        "Choices, spring\n\nStudent,Project 1,Project 2\n",
        ",Choices\nname,1st,2nd\n",
        "# A comment\n",
    ],
)
@pytest.mark.parametrize("others", [{"firms": FIRMS}, {"quotas": QUOTAS}, {}])
def test_lists_with_any_header_or_none(tables, top, others):
    assert tables.market(workers=top + "ann,A,,B\nbo,B", **others)[1] == "ann: A B; bo: B"


def test_a_header_that_counts_is_not_a_list_of_numbered_firms(tables):
    market = {"workers": "name,1,2\nann,2,1", "quotas": "1,1\n2,1"}
    assert "--layout" in tables.refusal(**market)
    assert tables.market("--layout=lists", **market)[1] == "ann: 2 1"


@pytest.mark.parametrize(
    "market",
    [
        {"workers": "Matrikel,1,2\nann,2,1", "quotas": "1,1\n2,1"},
        {"workers": "Élève,Premier,Deuxième\nann,A,B"},
        {"workers": "student,A,B\nann,B,A", "quotas": QUOTAS},
    ],
)
def test_a_first_row_that_could_be_either_is_refused(tables, market):
    assert "row 1, column A: this row could be a header" in tables.refusal(
        "--layout=lists", **market
    )


def test_a_worker_may_be_called_like_a_heading(tables):
    assert tables.market(workers="Doctor,A", firms="A,Doctor")[1] == "Doctor: A"


@pytest.mark.parametrize(
    "workers",
    [
        "Timestamp,Email,Name,First choice,Second choice,Comments\n1/2/31,a@b,ann,A,B,Thanks",
        ",name,choice 1,choice 2\n0,ann,A,B",
        "name,Choice 10,Choice 2\nann,B,A",
        "second,first,student\nB,A,ann",
    ],
)
def test_lists_from_a_form_or_a_data_frame(tables, workers):
    assert tables.market(workers=workers, quotas=QUOTAS)[1] == "ann: A B"


def test_a_column_of_other_numbers_is_not_taken_for_choices(tables):
    refusal = tables.refusal(workers="name,year,first\nann,2,1", quotas="1,1\n2,1")
    assert 'row 1, column B: "year" could hold choices or something else' in refusal


def test_groups_and_a_column_of_quotas(tables):
    firms = "firm,seats,1st,2nd,3rd\nA,2,ann + C++,bo+ann,C++,ann + bo"
    market = tables.market(workers="ann,A\nbo,A\nC++,A", firms=firms)
    assert market[0] == "A(2): ann+C++ bo+ann C++"


@pytest.mark.parametrize(
    ("cell", "problem"),
    [
        ("ann + ann", 'the group has "ann" twice'),
        ("ann +", "lacks a name"),
        ("ann + boo", 'no worker "boo"; did you mean "bo"?'),
        ("ann+bo", "could be one worker or a group"),
    ],
)
def test_bad_groups(tables, cell, problem):
    refusal = tables.refusal(workers="ann,A\nbo,A\nann+bo,A", firms=f"A,{cell}")
    assert "firms.csv, row 1, column B: " in refusal
    assert problem in refusal


@pytest.mark.parametrize(
    "workers",
    [
        "name,choice,rank\nann,B,10\nbo,A,1\nann,A,9\nbo,B,1",
        "SCORE,Student,School\n9,ann,B\n1,bo,A\n10,ann,A\n1.0,bo,B",
        "id,school_id,student_id,preference_rank,note\n1,A,ann,1\n2,B,ann,2\n3,A,bo,1\n4,B,bo,1",
    ],
)
def test_pairs(tables, workers):
    assert tables.market(workers=workers, quotas=QUOTAS)[1] == "ann: A B; bo: A=B"


def test_pairs_with_the_worker_first_in_both_tables(tables):
    market = tables.market(
        workers="student,school,rank\n1,1,1\n1,2,2\n2,1,1",
        firms="student,school,score\n1,1,5\n2,1,7\n1,2,3\n2,2,0",
    )
    assert market == ("1: 2 1; 2: 1", "1: 1 2; 2: 1")


@pytest.mark.parametrize(
    "header", ["", "name,choice,priority\n", "name,choice,value\n", "name,choice,rank,score\n"]
)
def test_pairs_must_say_rank_or_score(tables, header):
    market = {"workers": header + "ann,A,1\nann,B,2", "quotas": QUOTAS}
    assert '"rank" (1 is best) or "score"' in tables.refusal("--layout=pairs", **market)
    assert "workers.csv, row " in tables.refusal(**market)


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("ann,A,0", 'column C: "0" could be the best rank or a refusal'),
        ("ann,A,", "column C: the rank is missing"),
        ("ann,,1", "column B: the choice is missing"),
        (",A,1", "column A: the name is missing"),
        ("ann,A,1,5", 'column D: "5" lies beyond the header'),
    ],
)
def test_bad_pairs(tables, row, problem):
    assert f"row 2, {problem}" in tables.refusal(workers=f"name,choice,rank\n{row}", quotas=QUOTAS)


@pytest.mark.parametrize(
    "firms",
    [",A,B\n1,0.2,0.5\n2,0.7,0.5\n3,,0", "school,1.0,2.0,3.0\nA,0.2,0.7\nB,0.5,0.5,0"],
)
def test_scores_either_way_round(tables, firms):
    workers = "StudentID \\ ProjectID,A,B\n1.0,1.0,0.5\n2.0,0.5,0.5\n3.0,0.0,0.0"
    assert tables.market(workers=workers, firms=firms, quotas=QUOTAS) == (
        "A(1): 2.0 1.0; B(2): 1.0=2.0",
        "1.0: A B; 2.0: A=B; 3.0:",
    )


def test_a_square_matrix_of_numbered_ids_has_workers_in_rows(tables):
    market = {"workers": ",1,2\n1,5,5\n2,5,5", "firms": ",1,2\n1,3,0\n2,4,0"}
    assert tables.market("--layout=scores", **market)[0] == "1: 2 1; 2:"
    assert "either way round" in tables.remarks("--layout=scores", **market)
    market["firms"] = "firm" + market["firms"]
    assert "suggests firms in rows" in tables.refusal("--layout=scores", **market)


def test_scores_beside_other_columns(tables):
    workers = "B,A,student,Remarks\n0.5,1,1,late\n3,0,2"
    assert tables.market(workers=workers, quotas=QUOTAS)[1] == "1: A B; 2: B"


def test_a_summary_row_is_not_a_worker(tables):
    refusal = tables.refusal(workers=",A,B\nann,1,0\nTotal,1,0", quotas=QUOTAS)
    assert 'row 3, column A: "Total" looks like a summary' in refusal


def test_scores_that_look_like_ranks_get_a_warning(tables):
    assert "1 is the worst" in tables.remarks(workers=",A,B\nann,1,2\nbo,2,1", quotas=QUOTAS)


@pytest.mark.parametrize(
    ("scores", "ranking"),
    [
        ("0.30000000000000000001;0.3;0.30", "A B=C"),
        ("0,5;1,25;1,125", "B C A"),
        ("1.234,5;1 234;999", "A B C"),
        ("50%;0.5;6E-1", "C A=B"),
        ("1,125;2,500;0", "B A"),
    ],
)
def test_scores_are_compared_exactly(tables, scores, ranking):
    market = tables.market("--layout=scores", workers=f"name;A;B;C\nann;{scores}")
    assert market[1] == f"ann: {ranking}"


@pytest.mark.parametrize(
    ("score", "problem"),
    [
        ("1,234", "could have decimals or thousands"),
        ("1.234", "could have decimals or thousands"),
        ("-1", "could be a low score or a refusal"),
        ("#N/A", "is not a number"),
        ("1/2", "is not a number"),
        ("1e999999999", "has more than 400 digits"),
    ],
)
def test_bad_scores(tables, score, problem):
    refusal = tables.refusal("--layout=scores", workers=f"name;A;B\nann;7;{score}")
    assert f'workers.csv, row 2, column C: "{score}" {problem}' in refusal


@pytest.mark.parametrize(
    "quotas",
    [
        "ProjectID,Capacity\nA,1.0\nB,2.0",
        "Seats in all labs\nnote;seats;lab\n;1;A\nnew;2,0;B",
        "Schule,Plätze\nA,1\nB,2\nTotal,3",
    ],
)
def test_quotas(tables, quotas):
    assert tables.market(workers="ann,A", quotas=quotas)[0] == "A(1): ann; B(2):"


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("B,", "quotas.csv, row 3, column B: the quota is missing"),
        ("B,1.5", "quotas.csv, row 3, column B: a quota is a whole number"),
        ("B,-1", "quotas.csv, row 3, column B: a quota is a whole number"),
        ('B,"1,000"', "could have decimals or thousands"),
        ("B,1,000", "lies beyond the header"),
        ("A,2", 'quotas.csv, row 3, column A: "A" is already in row 2'),
        ("", 'firms.csv, row 2, column A: quotas.csv has no quota for "B"'),
    ],
)
def test_bad_quotas(tables, row, problem):
    quotas = f"firm,quota\nA,1\n{row}"
    assert problem in tables.refusal(workers="ann,A\nbo,A", firms=FIRMS, quotas=quotas)


def test_a_firm_with_a_quota_and_no_ranking_is_pointed_out(tables):
    remarks = tables.remarks(workers="ann,A,B", firms="A,ann", quotas=QUOTAS)
    assert '"B" has a quota but no ranking' in remarks
    assert "no firms at all" in tables.refusal(workers="ann,A", firms="", quotas=QUOTAS)


@pytest.mark.parametrize(("flags", "seed"), [([], 0), (["--ties=listed"], 0), (["--seed=7"], 7)])
def test_one_lottery_ranks_the_applicants_without_a_firms_table(tables, flags, seed):
    names = [f"w{i}" for i in range(12)]
    market = {"workers": "".join(f"{name},A,B\n" for name in names), "quotas": QUOTAS}
    drawn = sorted(names, key=lambda w: hashlib.sha256(f"{seed}:worker:{w}".encode()).digest())
    assert tables.placed(*flags, **market) == dict(zip(drawn, "ABB", strict=False))
    assert "LOTTERY_PRIORITIES" in notice_counts(tables.response(*flags, **market))
    assert f"lottery, with seed {seed}" in tables.remarks(*flags, **market)


def test_solving_an_imported_request_repeats_the_run(tables):
    market = {"workers": ",A,B\nann,5,5\nbo,5,5\ncy,5,5", "quotas": QUOTAS}
    request = tables.output("import", "--seed=11", **market)
    response = json.loads(tables.output("solve", "--json", "-", stdin=request.encode()))
    assert response["tieBreak"] == {"rule": "TIE_RULE_LOTTERY", "seed": "11"}
    assert response["matching"] == tables.response("--seed=11", **market)["matching"]
