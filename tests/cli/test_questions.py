"""enumerate, explain and analyze."""

import json

from command_line import PAPER, SCHOOLS, placements, rows

TWO_STABLE = PAPER / "leaders_followers.json"


def test_enumerate_prints_lines_that_verify_reads(anywhere):
    *found, last = anywhere.json_lines("enumerate", TWO_STABLE)
    assert last == {"summary": {"count": "2", "complete": True}}
    assert placements(found[0]["matching"]) != placements(found[1]["matching"])
    for line in found:
        assert anywhere.text("verify", TWO_STABLE, "-", stdin=line) == "The matching is stable.\n"


def test_enumerate_says_whether_the_list_is_complete(cli):
    assert cli.text("enumerate", TWO_STABLE).endswith("2 stable matchings; there are no others.\n")
    assert cli.text("enumerate", TWO_STABLE, "--limit", 1).endswith("there may be more.\n")
    assert cli.json_lines("enumerate", TWO_STABLE, "--limit=1")[-1]["summary"]["complete"] is False
    none = cli.json("enumerate", PAPER / "no_stable_matching.json")
    assert none == {"summary": {"count": "0", "complete": True}}


def test_explain_solves_first_or_reads_a_response(anywhere):
    explanation = anywhere.json("explain", SCHOOLS, "--worker", "pupil-6")
    missed = explanation["options"]
    assert [option["assignment"]["firm"] for option in missed] == ["hillside", "riverside"]
    answer = anywhere.json("solve", SCHOOLS)
    report = anywhere.text("explain", SCHOOLS, "-", "--worker", "pupil-6", stdin=answer)
    assert report.startswith(explanation["summary"])
    assert all(option["message"] in report for option in missed)


def test_explain_warns_that_a_closest_matching_is_not_stable(cli):
    _, errors = cli.run("explain", PAPER / "no_stable_matching.json", "--firm", "f1")
    assert b"not stable" in errors


def test_explain_suggests_an_id(cli):
    assert "riverside" in cli.error("explain", SCHOOLS, "--firm", "riversde")


def test_analyze_finds_a_scheme_that_it_then_accepts(anywhere):
    path = PAPER / "not_concave.json"
    analysis = anywhere.json("analyze", path, "--find-scheme")
    assert analysis["concavity"] == "CONCAVITY_NOT_CONCAVE"
    request = json.loads(path.read_text()) | {"scheme": analysis["scheme"]}
    assert anywhere.text("analyze", "-", stdin=request).startswith(
        "Concave under the given scheme."
    )


def test_analyze_says_once_that_no_scheme_exists(cli):
    report = cli.text("analyze", PAPER / "no_stable_matching.json", "--find-scheme")
    assert " ".join(report.split()).count("No scheme") == 1


def test_analyze_reports_witness_cycle_and_teams(cli):
    report = cli.text("analyze", PAPER / "not_concave.json")
    assert report.startswith("Not concave under the default scheme.")
    assert ["1/2", "f1", "w1", "and", "w2"] in rows(report)
    assert "odd cycle of 3 agents" in report
    assert ["l2", "o2", "and", "o3"] in rows(cli.text("analyze", TWO_STABLE))
