import pytest

from concave import Tie, build_market


def test_ids_keep_their_order_and_a_quota_may_be_zero():
    table = {"2": [], "__proto__": [], "1": []}
    market = build_market(firms=table, workers=table, quotas={"1": 0})
    assert [firm.id for firm in market.firms] == list(table)
    assert [worker.id for worker in market.workers] == list(table)
    assert [firm.HasField("quota") for firm in market.firms] == [False, False, True]


def test_an_entry_is_an_id_a_list_or_a_set():
    market = build_market(firms={"f": ["ann", ["bo", "ann"], set("edcba")]}, workers={})
    entries = [entry.workers for entry in market.firms[0].ranking]
    assert entries == [["ann"], ["bo", "ann"], list("abcde")]


def test_only_a_ranking_with_a_tie_gets_ranks():
    rankings = {"tied": ["a", Tie("b", "c"), "d"], "strict": [Tie("a"), "b"]}
    tied, strict = build_market(firms={}, workers=rankings).workers
    assert (tied.firms, tied.ranks) == (["a", "b", "c", "d"], [1, 2, 2, 3])
    assert (strict.firms, strict.ranks) == (["a", "b"], [])


@pytest.mark.parametrize("ranking", ["f1", {"f1", "f2"}])
def test_a_ranking_without_an_order_is_refused(ranking):
    with pytest.raises(TypeError, match=r"workers\['w'\]"):
        build_market(firms={}, workers={"w": ranking})


def test_a_quota_or_a_leader_for_nobody_is_refused():
    with pytest.raises(ValueError, match="no firm 'f'"):
        build_market(firms={}, workers={}, quotas={"f": 1})
    with pytest.raises(ValueError, match="no worker 'w'"):
        build_market(firms={}, workers={}, leaders={"w": "v"})
