import datetime
from fractions import Fraction

import pytest

import costnet
from support.data import ods, ods_table, unzipped, values, xlsx, zipped

GEAR = "param items: set\nparam weight[items] = 0\nparam limit = 1\nvar x: bool\n"
ITEMS = [["Item", "Weight"], ["tent", 11], ["map", 1.234]]
FULL = {"items": ["tent", "map"], "weight": [11, Fraction(1234, 1000)]}


@pytest.fixture
def read(folder):
    def network(data, name="b.xlsx", model=GEAR, **limits):
        folder(name.rpartition("=")[2], data)
        return costnet.load(folder("m.cost", model), data=name, limits=limits)

    return network


def with_weight(*cell, kind="write"):
    return xlsx({"Items": ITEMS}, lambda b: getattr(b.worksheets()[0], kind)("B3", *cell))


def ods_with_weight(attributes, text=""):
    cell = f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"
    return ods(ods_table("Items", [*ITEMS[:2], ["map", cell]]))


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_sheets_fill_parameters_and_the_others_are_named(read, kind):
    sheets = {
        "Notes": [["name", "value"], ["limit", "what the bag holds"]],
        "My gear": [[], ["", "For May"], [], *(["", *row] for row in ITEMS)],
        "Setup": [["Name", "Value"], ["Limit", 15]],
        "Sums": [["all", 12]],
        "Sheet5": [],
    }
    data = xlsx(sheets) if kind == "xlsx" else ods("".join(map(ods_table, sheets, sheets.values())))
    network = read(data, f"b.{kind}")
    assert values(network) == {**FULL, "limit": 15}
    assert network.warnings == tuple(
        f"b.{kind}:{name}: this sheet fills no parameter" for name in ("Notes", "Sums")
    )
    assert network.files == ("m.cost", f"b.{kind}")


@pytest.mark.parametrize("name", ["weight.xlsx", "weight=b.xlsx"])
def test_a_lone_sheet_goes_by_the_name_of_its_file(read, name):
    assert values(read(xlsx({"Sheet1": ITEMS[1:]}), name)) == FULL


def test_a_hidden_sheet_is_read_only_by_its_name(read):
    def hide(book):
        for sheet in book.worksheets()[1:]:
            sheet.hide()

    network = read(xlsx({"Gear": ITEMS, "Old": ITEMS[:2], "limit": [[7]]}, hide))
    assert values(network) == {**FULL, "limit": 7}
    assert network.warnings == ("b.xlsx:Old: this sheet is hidden, and is skipped",)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (with_weight("=0.1+0.2", None, 0.1 + 0.2), Fraction(3, 10)),
        (with_weight(1234567.123456789), Fraction("1234567.123456789")),
        (with_weight(1e22), 10**22),
        (with_weight(True), 1),
        (with_weight(" 2.5", kind="write_string"), Fraction(5, 2)),
        (ods_with_weight('office:value-type="percentage" office:value="0.25"'), Fraction(1, 4)),
        (ods_with_weight(f'office:value-type="float" office:value="{2**53 + 1}"'), 2**53 + 1),
        (
            zipped(
                {
                    name: text.replace(b"<v>1.234<", b"<v>%d<" % (2**53 + 1))
                    for name, text in unzipped(xlsx({"Items": ITEMS})).items()
                }
            ),
            2**53 + 1,
        ),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_numbers_are_exact(read, data, expected):
    assert values(read(data))["weight"][1] == expected


def test_dates_are_text_and_a_merged_cell_covers_its_rows(read):
    def merge(book):
        book.worksheets()[0].merge_range("A1:C1", "Wishes")
        book.worksheets()[0].merge_range("A3:A4", "Ann")

    days = [datetime.date(2026, 1, 5), datetime.datetime(2026, 1, 6, 8, 30)]
    rows = [[], ["nurse", "day", "wish"], [None, days[0], 3], [None, days[1], 4]]
    model = "param nurses: set\nparam days: set\nparam wish[nurses, days]"
    assert values(read(xlsx({"S": rows}, merge), model=model)) == {
        "nurses": ["Ann"],
        "days": ["2026-01-05", "2026-01-06 08:30"],
        "wish": [3, 4],
    }


@pytest.mark.parametrize(
    ("data", "place", "words"),
    [
        (with_weight("=1/0", None, "#DIV/0!"), "Items!B3", "is the error `#DIV/0!`"),
        (with_weight("=1+1", None, ""), "Items!B3", "formula with no stored value"),
        (with_weight("=1+1"), "Items!B3", "formula with no stored value"),
        (with_weight("heavy"), "Items!B3", "`heavy`, which is not a number"),
        (with_weight(datetime.date(2026, 1, 2)), "Items!B3", "`2026-01-02`, which is not"),
        (ods_with_weight('office:value-type="error"', "#N/A"), "Items!B3", "the error `#N/A`"),
        (ods_with_weight('table:formula="of:=1+1"'), "Items!B3", "no stored value"),
        (xlsx({"My items": [*ITEMS, ["map", 2]]}), "'My items'!A4", "given twice"),
        (xlsx({"weight": [["a", 1], ["b", "=A1"]]}), "weight!B2", "no stored value"),
        (xlsx({"A": [["x"]], "B": [["y"]]}), "A", "no column here fills one"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_a_refusal_names_the_sheet_and_the_cell(read, data, place, words):
    with pytest.raises(costnet.InputError, match=words) as error:
        read(data)
    assert str(error.value.span) == f"b.xlsx:{place}"


def test_an_error_in_an_unused_column_does_no_harm(read):
    rows = [[*row, extra] for row, extra in zip(ITEMS, ["Share", "=1/0", "=A1"], strict=True)]
    assert values(read(xlsx({"Items": rows}))) == FULL


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"item,weight\n", "not an .xlsx"),
        (b"\xd0\xcf\x11\xe0", "has a password"),
        (xlsx({"Items": ITEMS})[:2000], "damaged"),
        (zipped({"xl/workbook.xml": '<?xml version="1.0" encoding="x"?><a/>'}), "unknown encoding"),
        (zipped({"word/document.xml": ""}), "a part of it is missing"),
        (xlsx({"Items": []}), "no data"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_what_is_no_workbook(read, data, words):
    with pytest.raises(costnet.InputError, match=words):
        read(data)


def test_limits_hold_for_what_is_zipped(read):
    padded = zipped({**unzipped(xlsx({"Items": ITEMS})), "more": bytes(200_000)})
    with pytest.raises(costnet.Refusal, match="the file is too large"):
        read(padded, bytes=100_000)
    astray = xlsx({"Items": ITEMS}, lambda book: book.worksheets()[0].write("XFD1048576", 1))
    repeated = ods_with_weight('office:value="1" table:number-columns-repeated="999999999"')
    for data in (astray, repeated):
        with pytest.raises(costnet.Refusal, match="the sheet `Items` is too large"):
            read(data)
