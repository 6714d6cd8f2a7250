"""Sheets and frames that fill parameters by their headers. Here ` / ` is a line break."""

import random
from fractions import Fraction

import pandas as pd
import polars as pl
import pytest

import costnet
from costnet.compiler.formats.load import load
from support.data import values

GEAR = "param items: set\nparam weight[items]\nparam value[items]\n"
FULL = {"items": ["tent", "map"], "weight": [11, 1], "value": [40, Fraction(19, 2)]}
ROWS = "item,weight,value / tent,11,40 / map,1,9.5"
ARCS = "param arcs: set\nparam length[arcs]\nparam capacity[(a, b) in arcs]\n"
NET = {"arcs": [("s", "t"), ("t", "u")], "length": [1, 2], "capacity": [5, 6]}
JOBS = "param n = 3\nparam time[1..n]\nparam due[1..n]\n"
TIMES = {"time": [4, 5, 6], "due": [7, 9, 8]}
WISHES = "param nurses: set\nparam days = 2\nparam wish[nurses, 1..days] = 0\n"
ASKS = "param asks: records\nvar x: 0..0\nfor r in asks:\n    minimize r.weight * (r.who == x)\n"
NAMES = "param asks: records\nminimize len([r.who for r in asks])"
ROOMS = 'param rooms: set = {"1", "2", "hall"}\nparam size[rooms] = 1\n'


@pytest.fixture
def read(folder):
    def network(model, files, **params):
        paths = [
            key.rpartition("=")[0] + "=" * ("=" in key) + folder(name, text.replace(" / ", "\n"))
            for key, text in files.items()
            for name in [key.rpartition("=")[2] + ".csv" * ("." not in key)]
        ]
        return load(folder("m.cost", model + "\nvar unused: bool\n"), params, paths)

    return network


@pytest.mark.parametrize(
    ("model", "files", "expected"),
    [
        (GEAR, {"items": ROWS}, FULL),
        (GEAR, {"gear": ROWS}, FULL),
        (GEAR, {"weight": ROWS}, FULL),
        (GEAR, {"items=gear": ROWS}, FULL),
        (GEAR, {"Items": "VALUE;Notes;Weight (kg);Item ID / 40;new;11;tent / 9,5;;1;map"}, FULL),
        (GEAR, {"gear": "colour,name,weight,value / red,tent,11,40 / tan,map,1,9.5"}, FULL),
        (GEAR, {"gear": "gear,weight,value,volume / tent,11,40,3 / map,1,9.5,2"}, FULL),
        (GEAR, {"gear": ",weight,value / tent,11,40 / map,1,9.5"}, FULL),
        (GEAR, {"gear": ",gear,weight,value / 0,tent,11,40 / 1,map,1,9.5"}, FULL),
        (GEAR, {"a": "item,weight / tent,11 / map,1", "b": "x,value / map,9.5 / tent,40"}, FULL),
        (GEAR, {"items": "item,maker / tent,x / map,x", "b": "weight,value / 11,40 / 1,9.5"}, FULL),
        (GEAR, {"d.json": '{"items": ["tent", "map"]}', "items": ROWS}, FULL),
        (GEAR, {"weight=a": ROWS.replace("40", "0"), "value=b": ROWS.replace("11", "0")}, FULL),
        (
            GEAR,
            {
                "g.json": '[{"item": "tent", "weight": 11, "value": 40, "note": null},'
                '{"value": 9.5, "item": "map", "weight": 1}]'
            },
            FULL,
        ),
        (ARCS, {"arcs": "from,to,length,capacity / s,t,1,5 / t,u,2,6"}, NET),
        (ARCS, {"net": "Capacity,To,road,From,Length / 5,t,A1,s,1 / 6,u,A2,t,2"}, NET),
        (ARCS, {"net": "b,a,length,capacity / t,s,1,5 / u,t,2,6"}, NET),
        (ARCS, {"length": "x,y,km / s,t,1 / t,u,2", "capacity": ",t,u / s,5, / t,,6"}, NET),
        (ARCS, {"arcs": "from,to / s,t / t,u", "length": "1 / 2", "capacity": "5,6"}, NET),
        (ARCS, {"arcs": "s,t / t,u", "net": "from,to,length,capacity / t,u,2,6 / s,t,1,5"}, NET),
        (ARCS, {"d.json": '{"length": {"s": {"t": 1}, "t": {"u": 2}}, "capacity": [5, 6]}'}, NET),
        (
            ARCS,
            {
                "d.json": '{"length": [["s", "t", 1], ["t", "u", 2]],'
                '"capacity": [["t", "u", 6], ["s", "t", 5]]}'
            },
            NET,
        ),
        (
            ARCS + "param nodes: set",
            {"arcs": "from,to,length,capacity / 1,2,1,5", "nodes": "nodes / 1 / 2 / sink"},
            {"arcs": [("1", "2")]},
        ),
        (
            "param cities: set\nparam km[cities, cities] = 0",
            {"roads": "to,from,km / b,a,3"},
            {"cities": ["a", "b"], "km": [0, 3, 0, 0]},
        ),
        (
            "param gap[i in 1..3, j in i+1..3] = i + j",
            {"gaps": "j,i,gap / 3,1,9"},
            {"gap": [None, 9, None]},
        ),
        (JOBS, {"jobs": "time,due / 4,7 / 5,9 / 6,8"}, TIMES),
        (JOBS, {"jobs": "name,time,due,team / x,4,7,1 / y,5,9,1 / z,6,8,2"}, TIMES),
        (JOBS, {"jobs": "time,job,due / 6,3,8 / 4,1,7 / 5,2,9"}, TIMES),
        (JOBS, {"jobs": ",time,due / 0,4,7 / 1,5,9 / 2,6,8"}, TIMES),
        (JOBS.replace(" = 3", ""), {"jobs": "time,due / 4,7 / 5,9 / 6,8"}, {"n": 3, **TIMES}),
        (WISHES, {"plan": "wish,day,nurse / 5,2,Ann / 7,1,Bo"}, {"wish": [0, 5, 7, 0]}),
        ("param days = 2\nparam need[1..days]", {"Days": "day,need / 2,5 / 1,4"}, {"need": [4, 5]}),
        (
            GEAR + "param max_load\nparam n = 1",
            {"gear": ROWS, "setup": "name,value,note / Max load,15,kg / n,2,"},
            {"max_load": 15, "n": 2, **FULL},
        ),
        ("param cap\nparam n", {"setup": "cap,15 / n,2"}, {"cap": 15, "n": 2}),
        ("param cap\nparam n", {"setup": "cap,n / 15,2"}, {"cap": 15, "n": 2}),
        (
            "param nurses: set\nparam shifts: set",
            {"lists": "Nurses,Shifts / Ann,early / Bo,"},
            {"nurses": ["Ann", "Bo"], "shifts": ["early"]},
        ),
        (
            "param tasks: set\nparam after[tasks]: set",
            {"tasks": 'task,after / 1, / 2,1 / 3,"1, 2"'},
            {"after": [[], [1], [1, 2]]},
        ),
        (
            "param tasks: set\nparam room[tasks]\n" + ROOMS,
            {"tasks": "task,room / a,1 / b,2", "rooms": "rooms / 1 / 2 / hall"},
            {"room": ["1", "2"]},
        ),
        # The layouts that need no headers come first.
        ("param edges", {"edges": "from,to,km / 1,2,7 / 2,1,8"}, {"edges": [(1, 2, 7), (2, 1, 8)]}),
        (
            "param edges\nparam weight[1..2] = 1",
            {"edges": "to,from,weight / 1,2,7 / 2,1,8"},
            {"edges": [(1, 2, 7), (2, 1, 8)]},
        ),
        (
            "param items: set\nparam kinds: set\nparam cost[items, kinds]\nparam size[items] = 0",
            {"cost": "item,cost,size,age / a,1,2,3 / b,4,5,6"},
            {"kinds": ["cost", "size", "age"]},
        ),
        (
            "param edges\nvar x: 0..0\nminimize sum(x for a, b in edges)",
            {"edges": "a,b / b,c"},
            {"edges": [("a", "b"), ("b", "c")]},
        ),
    ],
)
def test_what_a_sheet_fills(read, model, files, expected):
    network = read(model, files)
    found = values(network)
    assert {name: found[name] for name in expected} == expected
    assert network.warnings == ()


def test_order_case_and_unused_columns_do_not_matter(read):
    rng = random.Random(1)
    for _ in range(25):
        pairs = rng.sample([(a, b) for a in range(1, 5) for b in range(1, 5)], rng.randint(1, 6))
        columns = dict(zip(["from", "to"], zip(*pairs, strict=True), strict=True))
        for name in ["length", "capacity", *rng.sample(["age", "lanes", "id"], rng.randint(0, 3))]:
            columns[name] = [rng.randint(1, 4) for _ in pairs]
        order = rng.sample(list(columns), len(columns))
        rows = [[rng.choice([str.upper, str.title, " {} ".format])(name) for name in order]]
        rows += zip(*(columns[name] for name in order), strict=True)
        text = "\n".join(",".join(map(str, row)) for row in rows)
        found = values(read(ARCS, {rng.choice(["arcs", "net", "length"]): text}))
        assert found == {"arcs": pairs, **{name: columns[name] for name in ("length", "capacity")}}


@pytest.mark.parametrize(
    ("model", "files", "place", "words"),
    [
        (GEAR, {"gear": "item,wieght / a,1"}, "gear.csv", "no column here fills.*for `weight`"),
        (GEAR, {"gear": "item,wieght,value / a,1,2"}, "gear.csv:1", "`weight` has no value"),
        (GEAR, {"gear": "id,name,weight,value / 1,a,1,2"}, "gear.csv:1", "which of `id`, `name`"),
        (GEAR, {"gear": "weight,value / 1,2"}, "gear.csv:1", "needs a column of keys"),
        (GEAR, {"items": "item,weight,Weight / a,1,2"}, "items.csv:1", "are both `weight`"),
        (GEAR, {"gear": ROWS + " / tent,1,2"}, "gear.csv:4", "given twice.*row 2"),
        (GEAR, {"gear": ROWS + " / Total,12,49.5"}, "gear.csv:4", "looks like a total"),
        (GEAR, {"gear": ROWS + " / rope,,2"}, "gear.csv:4", r'weight\["rope"\]` is missing'),
        (GEAR, {"gear": ROWS + " / rope,n/a,2"}, "gear.csv:4", "`n/a`, which is not a number"),
        (GEAR, {"gear": ROWS + " / ,1,2"}, "gear.csv:4", "`item` is empty"),
        (GEAR, {"a": ROWS, "b": ROWS}, "a.csv:1", "given twice.*b.csv"),
        (GEAR, {"a": ROWS, "d.json": '{"value": 1}'}, "a.csv:1", "`value` is given twice"),
        (GEAR, {"items": "items / tent / mop", "a": ROWS}, "a.csv:3", "did you mean `mop`"),
        (JOBS, {"jobs": "time,due / 4,7 / 5,9"}, "jobs.csv:1", "2 rows, but takes 3"),
        (JOBS, {"jobs": "job,time,due / 0,4,7 / 1,5,9 / 2,6,8"}, "jobs.csv:2", "0. is not an ind"),
        (JOBS, {"jobs": "time,due,rank / 4,7,2 / 5,9,3 / 6,8,1"}, "jobs.csv:1", "whether `rank`"),
        (ARCS, {"net": "p,q,r,length,capacity / s,t,u,1,5"}, "net.csv:1", "cannot tell which"),
        (
            ARCS,
            {"arcs": "s,t / t,u", "net": "from,to,length,capacity / s,u,1,5"},
            "net.csv:2",
            r'length\["s", "u"\]` is not among',
        ),
        (
            ARCS,
            {"d.json": '{"arcs": [[1, 2], [2, 3]],\n"length": {"1": {"3": 5}}}'},
            "d.json:2:1",
            r"length\[1, 3\]` is not among",
        ),
        ("param cap\nparam n", {"s": "name,value / cap,1 / m,2"}, "s.csv:3", "no parameter `m`"),
        (ASKS, {"asks": "who,wieght / 1,2"}, "asks.csv:1", "no column for the field `weight`"),
        (ASKS, {"asks": "who,weight,Weight / 1,2,3"}, "asks.csv:1", "are both `weight`"),
        (ASKS, {"asks": "who,weight / 1,2 / 2,"}, "asks.csv:3", "has no `weight`"),
        (ASKS, {"asks": "who,weight / 1,2 / 2,n/a"}, "asks.csv:3", "`n/a`, which is not"),
        (ASKS, {"asks": "who,weight / a,2 / b,3 / Total,5"}, "asks.csv:4", "looks like a total"),
        (ASKS, {"a": "who,weight / 1,2", "b": "who,weight / 1,2"}, "a.csv", "both this and b.csv"),
        (
            ASKS,
            {"d.json": '{"asks": [{"who": 1, "weight": 2}, {"who": 2}]}'},
            "d.json:1:2",
            "has no `weight`.*position 1",
        ),
        (ASKS, {"d.json": '{"asks": [[1, 2]]}'}, "d.json:1:2", "which is no record"),
    ],
)
def test_a_refusal_names_the_place_and_the_cause(read, model, files, place, words):
    with pytest.raises(costnet.InputError, match=f"(?s){words}") as error:
        read(model, files)
    assert str(error.value.span) == place


@pytest.mark.parametrize(
    ("model", "files", "words"),
    [
        (
            GEAR + "param bonus[items] = 0",
            {"g": "item,weight,value,bonsu / a,1,2,3"},
            "g.csv:1: `bonsu` is not used, and `bonus` keeps its default",
        ),
        (GEAR, {"g": "By,Ann,May / " + ROWS}, "g.csv:1: this row is skipped"),
        (JOBS, {"j": "rank,time,due / 2,4,7 / 3,5,9 / 1,6,8"}, "j.csv:1: `rank` is taken for"),
        ("param p[1..2, 0..1] = 0", {"q": "x,y,p / 1,1,5"}, "q.csv:1: `p` takes `x` for `1..2`"),
        (NAMES, {"asks": "who,weight / a,1 / ,2"}, "asks.csv:3: `who` is blank"),
        (NAMES, {"asks": "who,weight / 0,1 / any,2"}, "asks.csv:3: `any` is read as text"),
    ],
)
def test_a_doubt_is_a_warning(read, model, files, words):
    assert read(model, files).warnings[-1].startswith(words)


def test_a_value_from_the_command_line_wins_over_a_column(read):
    assert values(read(GEAR, {"gear": ROWS}, value=3)) == {**FULL, "value": [3, 3]}


@pytest.mark.parametrize(
    "files",
    [
        {"asks": "Weight (kg),Who,note,note / 2.5,1,, / 3,0,x,y"},
        {"wishes": "who,weight / 1,2.5 / 0,3"},
        {"d.json": '{"asks": [{"who": 1, "weight": 2.5, "x": null}, {"weight": 3, "who": 0}]}'},
        {"d.toml": "[[asks]]\nwho = 1\nweight = 2.5\n[[asks]]\nwho = 0\nweight = 3"},
    ],
)
def test_records(read, files):
    network = read(ASKS, files)
    assert [(r["who"], r["weight"]) for r in values(network)["asks"]] == [(1, 2.5), (0, 3)]
    assert costnet.solve(network, "dfbb").cost == 3


def test_records_from_a_default(read):
    model = ASKS.replace("records", 'records = [{"Who": 0, "weight": 4}]')
    assert costnet.solve(read(model, {}), "dfbb").cost == 4


@pytest.mark.parametrize(
    ("use", "header"),
    [("size[r.place]", "place"), ("(x == r.place)", "place"), ("len([r.room])", "room")],
)
@pytest.mark.parametrize("cells", [["1", "2"], ["1", "hall"]])
def test_a_field_is_spelt_as_its_set_spells_it(read, use, header, cells):
    model = f"{ROOMS}param asks: records\nvar x: rooms\nminimize sum({use} for r in asks)"
    network = read(model, {"asks": " / ".join([header, *cells])})
    assert [record[header] for record in values(network)["asks"]] == cells
    assert network.warnings == ()


COLUMNS = {"Value": [40.0, 9.5], "item": ["tent", "map"], "weight": [11, 1], "note": [None, "old"]}


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(COLUMNS).assign(bought=pd.to_datetime(["2026-01-05", None])),
        pd.DataFrame(COLUMNS).set_index("item"),
        pd.DataFrame(COLUMNS).set_index("item").rename_axis(None),
        pd.DataFrame(COLUMNS, index=[7, 3]).rename(columns={"item": "gear"}),
        pl.DataFrame(COLUMNS),
        pl.DataFrame(COLUMNS).to_dicts(),
    ],
)
def test_a_frame_is_a_sheet(folder, frame):
    path = folder("m.cost", GEAR)
    assert values(load(path, {"items": frame})) == values(load(path, data=[frame])) == FULL
    assert load(path, data=[frame]).files == ("m.cost",)


def test_a_blank_in_a_frame_is_named(folder):
    frame = pd.DataFrame({**COLUMNS, "weight": [11, None]})
    with pytest.raises(costnet.InputError, match=r'(?s)weight\["map"\]` is missing.*position 1'):
        costnet.load(folder("m.cost", GEAR), items=frame)


def test_sparse_entries_from_python(folder):
    length = {("s", "t"): 1, ("t", "u"): 2}
    capacity = pd.Series({("t", "u"): 6, ("s", "t"): 5})
    path = folder("m.cost", ARCS)
    assert values(costnet.load(path, length=length, capacity=capacity)) == NET
    assert values(costnet.load(path, length=pd.Series(length), capacity=[5, 6])) == NET
    with pytest.raises(costnet.InputError, match=r'capacity\["t", "u"\]` is missing'):
        costnet.load(path, length=length, capacity=capacity[1:])
