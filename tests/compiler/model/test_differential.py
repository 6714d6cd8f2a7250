"""The compiler against the interpreter, and proof that the comparison can fail."""

import sys
from collections import Counter
from math import inf

import pytest

import costnet
from costnet.base.errors import CheckError
from costnet.compiler.model import builtins, context, indexing, operators, reach, values
from support.commands import run
from support.differential import check_compiler, check_seed, compiled, costs_by_text
from support.engines import run_engine
from support.forms import FORMS
from support.language import forms_used
from support.models import model, random_model

QUICK = range(600)


@pytest.mark.parametrize("part", range(3))
def test_every_assignment_costs_what_the_text_says(part):
    networks = [network for network in map(compiled, QUICK[part::3]) if network]
    assert len(networks) > 0.9 * len(QUICK) / 3
    assert sum(bool(check_compiler(network)) for network in networks) > len(networks) / 2


@pytest.mark.slow
@pytest.mark.parametrize("first", [1000, 1050, 1100])
def test_every_engine_and_export_agrees_with_the_text(first, tmp_path):
    tally = Counter()
    for seed in range(first, first + 50):
        check_seed(seed, tmp_path, tally)
    assert tally["models"] > 40 and tally["infeasible"] > 3 and tally["taken apart"] > 3
    assert sum(count for cause, count in tally.items() if "unproved by" in cause) < 20


def test_the_quick_models_draw_on_nearly_every_form():
    forms = {form for groups in FORMS.values() for group in groups for form in group}
    assert len(forms - forms_used(QUICK)) < len(forms) / 50


def test_the_interpreter_agrees_with_python():
    checked = 0
    for seed in range(300):
        text, costs = random_model(seed)
        if "][" not in text and "/ " not in text:  # the compiler may refuse those
            assert costs_by_text(model(text)) == costs, text
            checked += 1
    assert checked > 100


def replace_everywhere(monkeypatch, old, new):
    for name, module in list(sys.modules.items()):
        if name.startswith("costnet.compiler.model") and vars(module).get(old.__name__) is old:
            monkeypatch.setattr(module, old.__name__, new)


def _items(value):
    return value.items if isinstance(value, values.Filtered) else value


def the_winning_infinity_forbids(monkeypatch):
    extreme = builtins._extreme

    def lost(value, winner):
        if isinstance(value, values.Cases):
            return values.each_case(value, lambda option: lost(option, winner))
        return values.UNDEFINED if type(value) is float and value == winner else value

    def faulty(op, items):
        items, winner = list(items), inf if op == "max" else -inf
        return extreme(
            op, items if values.is_constant(tuple(items)) else [lost(i, winner) for i in items]
        )

    replace_everywhere(monkeypatch, extreme, faulty)


def a_filtered_list_is_always_true(monkeypatch):
    truth = values.truth
    replace_everywhere(monkeypatch, truth, lambda value: truth(_items(value)))


def a_filtered_list_compares_at_full_length(monkeypatch):
    compare = operators.compare

    def faulty(op, left, right):
        if op in ("==", "!=") and values.Filtered in (type(left), type(right)):
            return compare(op, _items(left), _items(right))
        return compare(op, left, right)

    replace_everywhere(monkeypatch, compare, faulty)


def a_long_filtered_list_is_indexed(monkeypatch):
    as_grid = indexing.as_grid

    def faulty(base):
        is_long = isinstance(base, values.Filtered) and len(base.items) >= 1000
        return as_grid(tuple(base.items) if is_long else base)

    replace_everywhere(monkeypatch, as_grid, faulty)


def an_unused_item_may_be_undefined(monkeypatch):
    monkeypatch.setattr(context.Context, "checked", lambda self, value: value)


def every_index_counts_as_reached(monkeypatch):
    replace_everywhere(monkeypatch, reach.can_hold, lambda conditions: True)


def any_infinite_operand_is_an_error(monkeypatch):
    arithmetic = operators.arithmetic
    replace_everywhere(monkeypatch, arithmetic, lambda *operands, sure=True: arithmetic(*operands))


# Each fault, a model that shows it, and the optimum that it then has.
FAULTS = [
    (
        the_winning_infinity_forbids,
        "param d[0..1] = [5, inf]\nvar x: 0..1\nmaximize min(max(d[x], 1), 100)",
        5,
    ),
    (the_winning_infinity_forbids, "var x: 0..2\nrequire max(x, inf) > 5", None),
    (
        a_filtered_list_is_always_true,
        "var b[0..2]: bool\nminimize 10 if [i for i in 0..2 if b[i]] else 0",
        10,
    ),
    (
        a_filtered_list_compares_at_full_length,
        "var b[0..1]: bool\nrequire [i for i in 0..1 if b[i]] == [1]",
        None,
    ),
    (
        a_long_filtered_list_is_indexed,
        "var b[0..999]: bool\nrequire not b[0]\nrequire b[7]\n"
        "maximize max([i for i in 0..999 if b[i]][0], -1)",
        -1,
    ),
    (an_unused_item_may_be_undefined, "var x: 0..1\nminimize x + [1 // x, 0][1]", 0),
]
ERRORS = [every_index_counts_as_reached, any_infinite_operand_is_an_error]


@pytest.mark.parametrize("plant", [*dict.fromkeys(fault[0] for fault in FAULTS), *ERRORS])
def test_the_random_models_find_a_planted_fault(monkeypatch, plant):
    plant(monkeypatch)
    with pytest.raises(AssertionError):
        for network in filter(None, map(compiled, QUICK)):
            check_compiler(network)


@pytest.mark.parametrize(("plant", "text", "wrong"), FAULTS)
def test_the_second_reading_catches_a_planted_fault(monkeypatch, folder, plant, text, wrong):
    plant(monkeypatch)
    network = costnet.load(folder("m.cost", text))
    cost = run_engine("andor", network).cost
    assert (cost if cost is None else network.objective.value(cost)) == wrong
    with pytest.raises(CheckError, match="compiled wrongly"):
        costnet.solve(network)
    assert costnet.validate(network, engines=["andor"]).verdict == "failed"


def test_nothing_that_fails_the_second_reading_is_shown_or_kept(monkeypatch, folder, tmp_path):
    an_unused_item_may_be_undefined(monkeypatch)
    path = folder("m.cost", "var x: 0..1\nminimize x + [1 // x, 0][1]")
    for options in ([], ["--best", 2], ["--all-optima"], ["--engine", "cpsat"]):
        ran = run("solve", path, "-o", "out.json", *options)
        assert "x = 0" in ran.err and "is forbidden, but as compiled it costs 0" in ran.err
        assert (ran.code, ran.out, (tmp_path / "out.json").exists()) == (1, "", False)
    ran = run("validate", path, "--solution", folder("given.json", '{"x": 0}'))
    assert ran.code == 1 and "compiled wrongly" in ran.err
    assert run("validate", path, "--solution", folder("given.json", '{"x": 1}')).code == 0
