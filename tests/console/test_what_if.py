import os
from concurrent.futures import ThreadPoolExecutor, as_completed

from keelplan.runtime.serving.what_if import MOST_AT_ONCE, NICENESS
from support.builders import breakdown, opening, two_vessels
from support.manual import blocks
from support.server import eventually, thaw

DELAY = blocks("operating.md", "json")[0].encode()


def test_what_ifs_are_bounded_and_a_stuck_one_holds_up_no_live_repair(server):
    server.send(opening(two_vessels()))
    live = set(eventually(server.children, "the live solver"))
    repair = server.post(DELAY, path="/v1/fleets/test/what-if").json["revision"]
    assert {call["vessel"] for call in repair["plan"]} == {"V2"}
    (own,) = set(server.children()) - live
    assert os.getpriority(os.PRIO_PROCESS, own) >= NICENESS

    server.freeze_solvers()
    thaw(live)
    with ThreadPoolExecutor(MOST_AT_ONCE + 1) as pool:
        asked = [pool.submit(server.post, DELAY, path="/v1/fleets/test/what-if") for _ in range(MOST_AT_ONCE + 1)]
        assert next(as_completed(asked)).result().status == 429
        server.send(breakdown(1, 400))
        assert server.settled()["number"] == 1
        thaw(set(server.children()) - live)
    assert sorted(one.result().status for one in asked) == [200] * MOST_AT_ONCE + [429]
    assert len(server.read("revisions")) == 1
