"""What CP-SAT gets whole, and what the encoding adds, against brute force."""

import random
from itertools import combinations

import pytest

import costnet
from costnet.backends.contract.ledger import Ledger
from costnet.backends.drivers.cpsat import CpSat
from costnet.backends.drivers.relay import relaying
from costnet.base.limits import DEFAULT_LIMITS
from costnet.compiler.encoding import encode, quantities, ranges
from costnet.compiler.passes.disjunctions import gather_disjunctions
from support import wholes
from support.engines import check_engine
from support.models import model, user_costs


@pytest.fixture
def no_tables(monkeypatch):
    monkeypatch.setattr("costnet.compiler.encoding.tables.TableEncoder.suits", lambda *_: False)


def kinds_in(network):
    return {whole.kind for whole in encode(network, "cpsat", DEFAULT_LIMITS).program.wholes}


@pytest.mark.parametrize("kind", wholes.RULES)
def test_cpsat_gets_its_own_constraint_where_that_is_sound(kind):
    texts = (wholes.random_text(wholes.RULES[kind], seed) for seed in range(10))
    assert (kind in set().union(*map(wholes.check, texts))) == (kind not in ("element", "inverse"))


@pytest.mark.parametrize(
    ("rule", "cost"),
    [
        ("[3, 1, 0, 0, 5, 2, 1][x[0] + x[1]] >= x[2] + 1", "3 * x[1] + 3 * x[3] - x[0]"),
        ("[x[0] * 2, x[1], 2, x[2] - x[1]][x[3]] >= 1", "3 * (x[0] + x[1] - x[2] - x[3])"),
        ("all_different(0, x[3] - x[1], -1)", "-x[1] - x[2] - 2 * x[3]"),
        ("10 % (x[2] + 2) != x[3]", "2 * x[3] - 3 * x[0] - 2 * x[1] - 3 * x[2]"),
        ("inverse([x[0] - 1, x[2] - 1, 4 - x[0]], [x[1] - 1, x[2] - 1, x[3] - 1])", "x[0] - x[1]"),
    ],
)
def test_rules_on_which_cpsat_left_to_itself_is_wrong_or_crashes(rule, cost):
    wholes.check(f"var x[0..3]: 0..3\nrequire {rule}\nminimize {cost}")


@pytest.mark.parametrize("beyond", [1, 64])
def test_products_and_tasks_at_the_edge_of_their_ranges(beyond, no_tables):
    for seed in range(6):
        rng = random.Random(seed)
        root, time = int(ranges.CPSAT_PRODUCT**0.5) * beyond, ranges.CPSAT_GLOBAL * beyond
        a, b, c = (root - rng.randint(9, 99) for _ in range(3))
        head = "var x[0..2]: 0..4\nminimize x[0] - 2 * x[1] + 3 * x[2]\nrequire "
        product = model(f"{head}(x[0] + {a}) * (x[1] + {b}) % (x[2] + {c}) < {c // 2}")
        tasks = [
            f"({time // 4} * x[{i}], {time // rng.randint(2, 5) - i}, {time // 2 - i})"
            for i in range(3)
        ]
        schedule = model(f"{head}cumulative([{', '.join(tasks)}], {time - rng.randint(1, 4)})")
        assert ("int_prod" in kinds_in(product)) == (beyond == 1)
        assert ("cumulative" in kinds_in(schedule)) == (beyond == 1)
        for network in (product, schedule)[beyond > 1 :]:
            check_engine("cpsat", network)


def test_a_time_gets_no_literal_for_each_value_but_a_choice_does():
    def choices(rule):
        network = model(f"var t[1..2]: 0..99\nrequire {rule}\nminimize t[1] + t[2]")
        return len(encode(network, "cpsat", DEFAULT_LIMITS).program.exactly_one)

    assert choices("t[1] == 0 or 40 <= t[1] < 60 or t[2] > t[1]") == 0
    assert choices("sum(k * (t[1] == k) for k in 0..99) < t[2]") == 1


def test_conditions_on_quantities_change_no_cost(monkeypatch):
    monkeypatch.setattr(quantities, "FEW_VALUES", 2)
    monkeypatch.setattr(quantities, "_VALUES_PER_TEST", 1)
    rules = [
        "(<x> <op> <n> or <x> <op> <n> and <e> <op> <e>) and not (<n> <= x[0] < <n>)",
        "(<e> if x[1] == <n> or x[1] > 2 else <e>) + (6 // x[2] != <n> or x[2] == 0) <op> <e>",
        "(<x> <op> <n>) + (x[3] % 2 == 0 and x[3] <op> <n>) + (<any>) >= 2",
    ]
    for seed in range(40):
        wholes.check(wholes.random_text(rules, seed))


def test_machines_found_in_pairs_of_tasks_change_no_cost():
    found = 0
    for seed in range(40):
        rng = random.Random(seed)
        lines = [f"var s{i}: {(low := rng.randint(-2, 2))}..{low + 3}" for i in range(4)]
        length = [rng.randint(0 if seed % 4 == 0 else 1, 2) for _ in range(4)]
        for i, j in combinations(range(4), 2):
            gap = length[j] + (rng.random() < 0.1)
            second = rng.choice([f"s{j} + {gap} <= s{i}", f"s{i} - s{j} > {gap - 1}"])
            lines += [f"require s{i} + {length[i]} <= s{j} or {second}"] * (rng.random() < 0.9)
        network = model("\n".join(lines))
        gathered = gather_disjunctions(network, lambda _: True)
        assert user_costs(gathered) == user_costs(network)
        assert gather_disjunctions(network, lambda _: False) is network
        found += gathered is not network
    assert found > 15


BINS = """var bin[0..4]: 0..2
for b in 0..2: require sum(size[i] for i in 0..4 if bin[i] == b) {op} {room}
minimize sum(rent[b] * any(bin[i] == b for i in 0..{last}) for b in 0..2)
minimize sum(size[i] * (bin[i] == i % 3) for i in 0..4)"""


@pytest.mark.parametrize("name", ["cpsat", "mip"])
def test_added_rows_cut_off_no_solution(name):
    for seed in range(16):
        rng = random.Random(seed)
        size, rent = ([rng.randint(-1, 6) for _ in range(count)] for count in (5, 3))
        room = rng.choice(["7", "3 * b", "9 * any(bin[i] == b for i in 0..2)", "bin[0] + 5"])
        text = BINS.format(op="<=" if seed % 4 else ">= -4 +", room=room, last=4 - seed % 2)
        check_engine(name, model(f"param size = {size}\nparam rent = {rent}\n{text}"))


def test_the_relaxation_counts_the_bins():
    network = model(
        "param size = [5, 5, 5, 5, 5]\nparam rent = [1, 1, 1]\n"
        + BINS.format(op="<=", room=12, last=4)
    )
    program = encode(network, "cpsat", DEFAULT_LIMITS).program
    empty = set(program.gates.values())
    assert [row.bound for row in program.rows if set(row.weights) == empty] == [0]


def test_the_incumbent_is_a_hint_and_the_hint_is_the_solution():
    network = model(
        "var x[1..6]: 1..6\nvar b: bool\nrequire circuit(x)\nrequire x[1] + x[2] > 4 + b"
    )
    variables, start = encode(network, "cpsat", DEFAULT_LIMITS), [2, 5, 3, 4, 1, 0, 1]
    solver = CpSat(variables.program)
    solver.hint(variables.hint(start))
    solver.parameters.fix_variables_to_their_hinted_value = True
    values = solver.solve().values
    assert variables.decode(lambda x: values[x - 1]) == start


def test_an_error_in_checking_a_solution_stops_the_solver_and_is_raised():
    ledger = Ledger(model("var x: bool\nminimize x"))
    stop = ledger.cancel
    with (
        pytest.raises(costnet.CheckError),
        relaying(lambda x: ledger.solution(0, x), stop.set) as give,
    ):
        give([1])
        assert stop.wait(10)


def test_the_local_search_improves_a_solution():
    network = model(
        "var x[1..8]: 1..8\nrequire all_different(x)\nminimize sum(i * x[i] for i in 1..8)"
    )
    start = {"x": list(range(1, 9))}
    result = costnet.solve(
        network, "cpsat", settings={"search": "local"}, start=start, time_limit=20
    )
    assert result.cost == 120
