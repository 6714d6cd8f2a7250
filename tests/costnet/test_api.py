import dataclasses
import json
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numpy as np
import pytest

import costnet
from support.commands import run
from support.instances import MODELS, ROOT
from support.models import model, still_life


def test_a_network_from_tables_and_callables():
    builder = costnet.Builder(maximize=True)
    size, colour = builder.variable("size", [1, 2, 4]), builder.variable("colour", ["red", "blue"])
    builder.table([size, colour], np.array([[0.1, 0.2], [1.5, -np.inf], [9, 9]]), "table")
    builder.function([size], lambda size: size / 10, "callable")
    builder.require([size], lambda size: size < 4)
    result = costnet.solve(builder.build(), best=9)
    assert (result.solution, result.by_label) == (
        {"size": 2, "colour": "red"},
        {"table": 1.5, "callable": 0.2},
    )
    assert [solution.cost for solution in result.solutions] == [1.7, 0.3, 0.2]
    with pytest.raises(costnet.InputError, match="shape"):
        builder.table([size], [1, 2])


def test_results_are_immutable():
    result = costnet.solve(still_life(2))
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.cost = 1
    result.solution["alive"].clear()
    assert result.solution == {"alive": [[1, 1], [1, 1]]}


def test_progress_ends_at_the_result_and_can_cancel():
    seen = []
    costnet.solve(still_life(12), progress=seen.append)
    assert (seen[-1].cost, seen[-1].bound) == (68, 68)
    cancel = Event()
    result = costnet.solve(still_life(40), progress=lambda _: cancel.set(), cancel=cancel)
    assert result.interrupted and not result.complete


def test_solves_in_several_threads_never_meet():
    jobs = [(5, "cpsat"), (9, "andor"), (4, "maxsat"), (8, "be")]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda job: costnet.solve(still_life(job[0]), job[1]).cost, jobs)) == [
            9,
            38,
            8,
            28,
        ]


def test_a_script_needs_no_main_guard(folder):
    script = f"import costnet\nnetwork = costnet.load({str(MODELS / 'auction.cost')!r})\n"
    script += "print(costnet.validate(network).cost)"
    assert (
        subprocess.run(
            [sys.executable, folder("s.py", script)], capture_output=True, text=True
        ).stdout
        == "135\n"
    )


def test_the_notebook_display_keeps_labels_as_text():
    html = costnet.solve(
        model('var x[1..1, {"<b>x</b>"}]: bool\nminimize "<i>": 1 + sum(x)')
    )._repr_html_()
    assert "&lt;b&gt;x" in html and "<b>" not in html and "<i>" not in html


def test_every_public_name_exists():
    assert all(callable(getattr(costnet, name)) for name in costnet.__all__)


@pytest.mark.parametrize("whole", [np.int64, np.uint8, np.array])
def test_options_may_be_numpys_numbers(whole):
    network = model("var x: 0..3\nvar y: {0.1, 0.2}\nminimize x + y")
    resources = {
        "threads": whole(1),
        "memory_limit": np.int32(2**31 - 1),
        "time_limit": np.float32(60),
    }
    result = costnet.solve(
        network,
        "andor",
        best=whole(2),
        count=np.True_,
        fix={"y": np.float32(0.1)},
        start={"x": whole(3), "y": np.float64(0.1)},
        settings={"beam": whole(100)},
        limits={"table": whole(200)},
        **resources,
    )
    assert ([solution.cost for solution in result.solutions], result.count) == ([0.1, 1.1], 1)
    assert costnet.validate(network, ["be"], expect=np.float32(0.1), **resources).ok
    comparison = costnet.compare(network, ["be"], **resources)
    assert json.loads(json.dumps(comparison.to_json()))["rows"][0]["cost"] == 0.1
    with pytest.raises(costnet.Refusal, match="--limit variables"):
        costnet.load(MODELS / "still_life.cost", n=whole(4), limits={"variables": whole(9)})


@pytest.mark.parametrize(
    "option",
    [
        {"best": np.int64(0)},
        {"best": 1.5},
        {"threads": "2"},
        {"memory_limit": np.array([1, 2])},
        {"time_limit": "1"},
        {"time_limit": np.float64("nan")},
        {"limits": {"table": np.float64(2.5)}},
    ],
)
def test_an_option_that_is_not_such_a_number_is_refused(option):
    with pytest.raises(costnet.InputError, match="must be a"):
        costnet.solve(still_life(2), **option)


def test_every_key_of_the_json_is_an_attribute(folder):
    run("compile", folder("m.cost", 'var w: {"a", "b"}\nminimize 1 + (w == "a")'), "-o", "m.wcsp")
    export = costnet.load("m.wcsp")
    result = costnet.solve(export, best=1)
    assert result.model_solution == {"w": "b"}
    assert costnet.solve(still_life(2)).model_solution is None
    infeasible = costnet.solve(model("var x: bool\nrequire x > 1"))
    comparison, validation = costnet.compare(export, ["be"]), costnet.validate(export, ["be"])
    parts = [*result.solutions, *result.costliest, *infeasible.conflict, *comparison.rows]
    for item in (result, infeasible, comparison, validation, *parts):
        for key, value in item.to_json().items():
            own = getattr(item, key)
            if isinstance(own, tuple):
                own = [part.to_json() if hasattr(part, "to_json") else part for part in own]
            assert value == (round(own, 4) if key == "seconds" else own), key
    page = (ROOT / "docs/commands.md").read_text()
    table = page.partition("| JSON key |")[2].partition("\n\n")[0]
    documented = {
        key for row in table.splitlines()[2:] for key in row.split("|")[1].split("`")[1::2]
    }
    assert documented == result.to_json().keys() | infeasible.to_json().keys()
    listed = re.search(r"(?s)The JSON has (.*?)\n\n", page)[1]
    assert set(re.sub(r"\(.*?\)", "", listed).split("`")[1::2]) == validation.to_json().keys()
