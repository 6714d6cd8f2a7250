"""Sparse arrays, and arrays with a domain for each entry, wherever a solution is shown or read."""

import json
from fractions import Fraction
from xml.etree import ElementTree

import numpy as np
import pytest

import costnet
from costnet.base.limits import DEFAULT_LIMITS
from costnet.base.text import Source
from costnet.compiler.formats.legend import Legend, as_comment, as_json, find_legend
from costnet.compiler.formats.solutions import from_json, parse_fixes, solution_json
from costnet.compiler.network import Array, Network, Original
from costnet.compiler.network.functions import Table
from costnet.pictures.board import board_svg, boards
from costnet.reports.solution import solution_lines

ARCS = (("a", "b"), ("b", "c"), ("a", "c"))
FLOW = Array("flow", (("a", "b"), ("b", "c")), 0, keys=ARCS, titles=("from", "to"))
GAP = Array("gap", (range(1, 3), range(2, 4)), 3, keys=((1, 2), (1, 3), (2, 3)))
MAKE = Array("make", (("nut", "bolt"),), 6, titles=("parts",))
DOMAINS = (range(3), range(2, 6), (Fraction(1, 3), 2), *[range(1, 4)] * 3, range(2), ("x", "y"))
NETWORK = Network(DOMAINS, (FLOW, GAP, MAKE, Array("none", ((),), 8, keys=())))
VALUES = [2, 0, 0, 0, 1, 2, 1, 1]
SOLUTION = {
    "flow": {"a": {"b": 2, "c": 1 / 3}, "b": {"c": 2}},
    "gap": {"1": {"2": 1, "3": 2}, "2": {"3": 3}},
    "make": {"nut": 1, "bolt": "y"},
    "none": {},
}


def test_json_there_and_back():
    assert solution_json(NETWORK, VALUES) == SOLUTION
    assert from_json(NETWORK, json.loads(json.dumps(SOLUTION))) == VALUES
    assert from_json(NETWORK, SOLUTION | {"gap": {(2, 3): 3, (1, 3): 2, (1, 2): 1}}) == VALUES


@pytest.mark.parametrize(
    ("gap", "words"),
    [
        ({"1": {"2": 1, "3": 2}}, r"no value for gap\[2, 3\]"),
        ({"2": {"2": 1}}, r"no entry \[2, 2\]"),
        ({"1": {"2": 1, "2.0": 1}}, r"gap\[1, 2\] twice"),
        ({"7": {"2": 1}}, "`7` is not an index"),
        ([[1, 2], [3]], "an object for each axis"),
        ({(1, 2, 3): 1}, "takes 2 indices"),
        ({"1": {"2": 1, "3": 2}, "2": {"3": {}}}, r"not a value of gap\[2, 3\]"),
    ],
)
def test_a_wrong_solution_is_named(gap, words):
    with pytest.raises(costnet.InputError, match=words):
        from_json(NETWORK, SOLUTION | {"gap": gap})


def test_a_fix_takes_the_entrys_own_domain():
    fixes = ['flow["b", "c"]=2', "flow[a][c]=1/3", "gap[2,3]=3"]
    assert parse_fixes(NETWORK, fixes) == {1: 0, 2: 0, 5: 2}
    for fix, words in [("flow[b,b]=2", "no entry"), ("flow[b,c]=1", "it takes 2, 3, 4, 5")]:
        with pytest.raises(costnet.InputError, match=words):
            parse_fixes(NETWORK, [fix])


def test_the_report_has_a_line_for_each_entry():
    lines = [line.split() for line in solution_lines(NETWORK, VALUES)]
    assert lines[1:4] == [["flow"], ["a", "b", "2"], ["b", "c", "2"]] and ["none"] not in lines


def test_a_board_leaves_the_missing_entries_out():
    page = ElementTree.fromstring(board_svg(boards(NETWORK, VALUES)[:1]))
    ab, bc, ac = (node.attrib for node in page if node.get("stroke"))
    assert ab["y"] == ac["y"] != bc["y"] and ab["x"] != ac["x"] == bc["x"]
    assert ab["fill"] == bc["fill"] != ac["fill"]


def test_a_solve_starts_from_its_own_solution():
    network = Network(DOMAINS, NETWORK.arrays, (Table((1,), np.array([3, 2, 0, 1])),))
    result = costnet.solve(network, "be", start=SOLUTION, fix={"gap[1, 3]": 2})
    assert result.solution["flow"]["b"]["c"] == 4 and result.solution["gap"]["1"]["3"] == 2
    assert "<svg" in result._repr_html_()


def legend_of(network):
    return Legend(None, None, None, Original(network, False))


def test_only_a_legend_with_sparse_arrays_is_closed_to_the_first_release():
    dense = Network(DOMAINS[6:], (Array("make", MAKE.axes, 0, titles=MAKE.titles),))
    for network, version in [(dense, 1), (NETWORK, 2)]:
        assert json.loads(as_json(legend_of(network)))["costnet_legend"] == version
        found, _ = find_legend(Source("f", as_comment(legend_of(network), "c")), DEFAULT_LIMITS)
        names = found.original.names
        assert (names.arrays, names.domains) == (network.arrays, network.domains)


@pytest.mark.parametrize("key", ["[1,3]", "[1]", "[1,4]", '[1,"2"]'])
def test_a_legend_with_a_wrong_key_is_damaged(key):
    text = as_json(legend_of(NETWORK)).replace("[[1,2],", f"[{key},")
    with pytest.raises(costnet.InputError, match="damaged"):
        find_legend(Source("f", f"c costnet: {text}"), DEFAULT_LIMITS)
