"""Which rows of a CSV file are data. In the files here, ` / ` is a line break."""

import pytest

import costnet
from support.models import user_costs

LIST, SET = "param p", "param p: set"
KEYED = "param items: set\nparam p[items]"
MATRIX = "param items: set\nparam kinds: set\nparam p[items, kinds]"
BARE = "param p[1..2, 1..3]"


@pytest.fixture
def load(folder):
    def network(model, text):
        data = folder("p.csv", text.replace(" / ", "\n") + "\n")
        return costnet.load(folder("m.cost", model + "\n"), data=data)

    return network


@pytest.mark.parametrize(
    ("model", "text", "holds", "doubt"),
    [
        (LIST, "ann,bo / bo,cy", 'p == [("ann", "bo"), ("bo", "cy")]', None),
        (LIST, "p,p / first,second / ann,bo", "len(p) == 2", None),
        (LIST, "p,p / ann,bo", 'p == [("ann", "bo")]', None),
        (LIST, "first,second / second,third", "len(p) == 2", None),
        (LIST, "left,right / 1,2 / 2,3", "p == [(1, 2), (2, 3)]", None),
        (LIST, "name,size / a,M / b,L / c,42", "len(p) == 3", None),
        (LIST, "part,load / a,1 / b,2 / c,x", "len(p) == 3", None),
        (LIST, "x,x / 1,2 / x,3", "len(p) == 3", None),
        (LIST, "1 / 2 / 3", "p == [1, 2, 3]", None),
        (LIST, "p,1,2", "p == [1, 2]", None),
        (LIST, "mon,tue / 1,2", "p == [1, 2]", None),
        (LIST, "sum,5 / max,3 / min,1", "len(p) == 3", None),
        (LIST, '12" pipe,1 / "b / c",3', 'p == [("12\\" pipe", 1), ("b\\nc", 3)]', None),
        (LIST, '"a / ""b""" ,12" / c,d"', "len(p) == 2", 1),
        (LIST, "tutor,pupil / ann,bo / bo,cy", "len(p) == 3", 1),
        (LIST, "sink,source / a,b / b,source", "len(p) == 3", 1),
        (LIST, "0,1 / ann,bo / bo,cy", "len(p) == 3", 1),
        (LIST, "part,2025,2026 / a,1,2 / b,3,4", "len(p) == 3", 1),
        (LIST, "4 / 7 / 9 / 20", "len(p) == 4", 4),
        (SET, "tent / stove / rope", "len(p) == 3", None),
        (SET, "P / tent / stove", "len(p) == 2", None),
        (SET, "p,tent,stove", "len(p) == 2", None),
        (SET, "Gear for May /  / p / tent / map", 'p == {"tent", "map"}', None),
        (LIST, "# By Ann / # In May / kg / 1 / 2", "p == [1, 2]", None),
        (SET, "gear for May /  / tent / map", "len(p) == 3", 1),
        (LIST, "part,load / text,kg / a,1 / b,2", "len(p) == 3", 2),
        (LIST, "part,load / a,1 / b,about 2 / c,4", "len(p) == 3", 3),
        (SET, "P,Q,R", "len(p) == 3", None),
        (SET, "P++ / Q / R", "len(p) == 3", None),
        (SET, "EU / NA / SA", "len(p) == 3", None),
        (SET, "max / min / sum", "len(p) == 3", None),
        (SET, "a / b / c / 3", "len(p) == 4", None),
        (SET, "Gear / tent / stove", "len(p) == 3", 1),
        (SET, "city / oslo / rome", "len(p) == 3", 1),
        (SET, "depot / 1 / 2", "p == {1, 2}", 1),
        (KEYED, "item,2026 / tent,11", 'items == {"tent"}', None),
        (KEYED, "Item name,2026 / tent,11", 'items == {"tent"}', None),
        (KEYED, "item,colour / tent,red", 'items == {"tent"}', None),
        (KEYED, "item,tent,map / colour,red,tan", 'items == {"tent", "map"}', None),
        (KEYED, "item 1,5 / item 2,6", "len(items) == 2", None),
        (KEYED, "tent, / map,1", 'items == {"map"}', 1),
        (LIST, "ann, / bo,1 / cy,2", "len(p) == 2", 1),
        (KEYED, "all,5 / some,3 / none,1", "len(items) == 3", None),
        (KEYED, "gear,2026 / tent,11 / map,1", "len(items) == 3", 1),
        (KEYED, "a,4 / b,7 / c,9 / Yhteensä,20", "len(items) == 4", 4),
        (MATRIX + " = 0", "item,kind,cost / a,1,5 / b,2,7", "kinds == {1, 2}", None),
        (MATRIX + " = 0", "from,to,cost / a,x,5 / b,y,7 / c,3,1", "len(kinds) == 3", None),
        (
            "param I = 1..2\nparam J = 1..2\nparam p[I, J] = 0",
            "j,i,v / 1,2,5 / 1,1,6",
            "p[2, 1] == 5",
            None,
        ),
        (BARE + " = 0", "1,2,5 / 2,3,7", "p[1, 2] == 2", 1),
    ],
)
def test_what_is_read_and_which_row_is_doubted(load, model, text, holds, doubt):
    network = load(f"{model}\nvar x: 0..0\nminimize x + ({holds})", text)
    assert user_costs(network) == {(0,): 1}
    places = [warning.partition(": ")[0] for warning in network.warnings]
    assert places == ([f"p.csv:{doubt}"] if doubt else [])


@pytest.mark.parametrize(
    ("model", "text", "line", "words"),
    [
        (LIST, "first,second / ann,bo / bo,cy", 1, "is a header.*remove it.*`p,p`"),
        (SET, "From,To / ann,bo", 1, "is a header"),
        (SET, "Name / ann / bo", 1, "is a header"),
        (SET, "product_id,a,b", 1, "is a header"),
        (SET, "p,Remarks / tent,new / map,old", 1, "is a header"),
        (LIST, "Gear,Load / item,kg / a,1 / b,2", 2, "second header"),
        (LIST, "name,2026 / a,1 / b,2", 1, "is a header"),
        (LIST, "a,b / x,1 / a,b / y,2", 3, "header is repeated"),
        (KEYED, "tent,red / map,tan", 1, "is a header"),
        (LIST, "item,kg / a,1 / b,2 / Total,3", 4, "`Total` looks like a total"),
        (LIST, "a,1 / b,2 / Total:,4", 3, "looks like a total"),
        (LIST, "All gear,3 / a,1 / b,2", 1, "looks like a total"),
        (LIST, "1 / 2 / Total", 3, "looks like a total"),
        (LIST, "mon,tue,Total / 1,2,3", 1, "looks like a total"),
        (SET, "tent / map / TOTAL", 3, "looks like a total"),
        (KEYED, "a,1 / b,2 / Summe:,3", 3, "looks like a total"),
        (KEYED, "a,1 / b,2 / Total weight,3", 3, "looks like a total"),
        (MATRIX, ",x,y,All / a,1,2,3 / b,3,4,7", 2, '"All" looks like a total'),
        (LIST, 'a,1 / "b,2 / c,3', 2, "never closed"),
        (LIST, 'a,1 / b,"2', 2, "never closed"),
        (LIST, '"a,1 / 12" pipe,2', 1, "never closed"),
        (LIST, '12" pipe,1 / "a,2 / b,3', 2, "never closed"),
        (MATRIX, "item,kg,worth / tent,7,40 / map,n/a,9", 3, r'p\["map", "kg"\]` is `n/a`'),
        (MATRIX, "item,kg,worth / tent,7,40 / map,1 kg,9", 3, "`1 kg`, which is not"),
        (MATRIX, "item,kg,worth / tent,#N/A,40", 2, "`#N/A`, which is not"),
        (MATRIX, "item,1,2 / tent,7,40 / map,?,9 / rope,4,12", 3, r"`\?`, which is not"),
        (MATRIX + " = 0", "a,x,n/a / a,y,1 / b,x,2", 1, "`n/a`, which is not"),
        (KEYED, "tent,n/a / map,1 / rope,4", 1, "`n/a`, which is not"),
        (KEYED, "tent,11 kg / map,1 / rope,4", 1, "`11 kg`, which is not"),
        (KEYED, "tent,map,rope / n/a,1,4", 2, "`n/a`, which is not"),
        (KEYED, "tent,map / n/a,1", 2, "`n/a`, which is not"),
        (KEYED, "item,tent,map / kg,1,n/a", 2, "`n/a`, which is not"),
        (BARE, "1,2,3 / 4,n/a,6", 2, r"p\[2, 2\]` is `n/a`"),
        (BARE, "1,2,3 / 4,five,6", 2, r"p\[2, 2\]` is `five`"),
        (BARE, "x,2,3 / 4,5,6", 1, r"p\[1, 1\]` is `x`"),
        (BARE, "1,2,3 / 4,,6", 2, r"p\[2, 2\]` is missing"),
        (BARE + " = 0", "1,2,n/a / 2,3,6", 1, "`n/a`, which is not"),
        ("param p[1..3]", "cost / 1 / - / 3", 3, r"p\[2\]` is `-`"),
        (LIST, "n/a / 1 / 2", 1, "`n/a`, which is not"),
        (LIST, "kg / 1 / 2 / n/a", 4, "`n/a`, which is not"),
        (SET, "1 / #REF! / 2", 2, "`#REF!`, which is not"),
    ],
)
def test_a_refusal_names_the_row_and_the_cause(load, model, text, line, words):
    with pytest.raises(costnet.InputError, match=f"(?s){words}") as error:
        load(model, text)
    assert error.value.span[:2] == ("p.csv", line)


def test_a_key_of_json_is_a_total_only_if_it_adds_up(folder):
    path = folder("m.cost", KEYED + "\nvar x: items\nminimize p[x]\n")
    data = folder("d.json", '{"p": {"part": 1, "total": 5}}')
    assert user_costs(costnet.load(path, data=data)) == {("part",): 1, ("total",): 5}
    with pytest.raises(costnet.InputError, match="looks like a total"):
        costnet.load(path, data=folder("d.json", '{"p": {"a": 1, "b": 4, "total": 5}}'))


def test_a_total_beside_a_known_set_is_refused_with_a_way_out(load):
    with pytest.raises(costnet.InputError, match="a total is not data; delete it"):
        load('param p[{"a", "b"}, {"x", "y"}]', "k,x,y / a,1,2 / b,3,4 / Total,4,6")
