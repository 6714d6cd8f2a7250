"""What the text of a cell suggests: a header, a total, or a number that is not there."""

import re
from collections.abc import Sequence

from costnet.compiler.model.members import field_name

# Words that head a column of anything, and are hardly ever a member.
_GENERIC = "code|description|id|identifier|index|item|key|label|member|name|number|title|value"
# Words that often head a column, but may be members too.
_COMMON = (
    "after|amount|before|category|child|city|class|col|colou?r|column|cost|country|course|customer"
    "|date|day|dest|destination|dst|employee|end|first|from|group|head|job|kind|left|location"
    "|machine|node|nurse|origin|parent|person|place|pred|predecessor|price|product|project|region"
    "|resource|right|room|row|second|shift|sink|site|size|sku|slot|source|src|start|store|student"
    "|succ|successor|supplier|tail|target|task|teacher|team|third|time|to|town|type|vertex"
    "|warehouse|weight|worker"
)
_KEYS = "code|id|identifier|index|item|key|label|member|name|no|nr|num|number"
_MEASURES = "amount|cost|description|end|price|size|start|time|title|value|weight"
_COUNTED = "activity|bin|facility|hour|month|period|point|stage|step|week|year"
_NOTES = "about|comment|description|doc|help|info|instruction|legend|note|read ?me|remark|unit"
# The headings of a pair's two ends. The later ones tell which is first, but not that they are one.
_ENDS = (
    "from to|source target|source sink|source destination|source dest|src dst|src dest"
    "|origin destination|origin dest|tail head|before after|pred succ|predecessor successor"
)
_ORDERS = "first second|parent child|start end|left right|row column|row col|1 2|a b|i j|u v"
_SUMS = (
    "(?:grand ?|sub[ -]?)?totals?|sum|summe|gesamt(?:summe|ergebnis)?|insgesamt|totaa?l[et]?"
    "|total général|suma|somme|итого|合计|合計|总计"
)
_TOTAL = re.compile(rf"(?i)\W*(?:{_SUMS})\W*(?:\(.*\)\W*)?")
_MAYBE_TOTAL = re.compile(rf"(?i)\b(?:{_SUMS}|all|overall|together|Σ)\b")
_MISSING = re.compile(r"(?i)#?n[/.]?a\.?|<na>|nan|null|#[a-z/0]+[!?]|err:\d+")
_SPOILT = re.compile(
    r"(?i)[-\u2013\u2014?.*]+|##+|none|nil|tb[acd]|unknown|missing"
    r"|[-+~<>(=$€£¥ ]*[0-9][0-9.,' ]*[^0-9]{0,3}"
)


def _words(cell: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell).lower())


def repeats(cell: str, name: str) -> bool:
    """Whether a cell is this name, as in `City` or `city_id` for `cities`."""
    if len(name) <= 2:  # `s` is as likely a member of `S` as its heading
        return cell == name
    words, wanted = _words(cell), "".join(_words(name))
    cuts = [words, words[:-1]] if words and re.fullmatch(_GENERIC, words[-1]) else [words]
    return name.isidentifier() and any(same_noun("".join(cut), wanted) for cut in cuts)


def is_generic(cell: str) -> bool:
    """Whether a cell is a heading such as `Name` or `product_id`."""
    *words, last = _words(cell) or [""]
    return bool(re.fullmatch(f"(?:{_GENERIC})s?", last)) and all(map(is_heading, words))


def is_heading(cell: str) -> bool:
    """Whether a cell is made of words that often head a column."""
    words = _words(cell)
    return bool(words) and all(re.fullmatch(f"(?:{_GENERIC}|{_COMMON})s?", w) for w in words)


def is_key(cell: str) -> bool:
    """Whether a heading says that its column tells the rows apart."""
    found = _words(cell)
    return bool(re.fullmatch(f"(?:{_KEYS})s?", found[-1])) if found else cell == "#"


def is_thing(cell: str) -> bool:
    """Whether a heading is of what people number, as `job` is, and not of what they measure."""
    text = " ".join(_words(cell))
    is_usual = is_heading(cell) or re.fullmatch(f"(?:{_COUNTED})s?", text)
    return bool(is_usual) and not re.search(rf"\b(?:{_MEASURES})s?$", text)


def is_note(cell: str) -> bool:
    return bool(re.fullmatch(f"(?:{_NOTES})s?", " ".join(_words(cell))))


def ends(cells: Sequence[str], surely: bool) -> list[int] | None:
    """Which two headings are the ends of a pair, as `from` and `To city` are, if just two are."""
    split = [_words(cell) for cell in cells]
    for pair in (_ENDS if surely else f"{_ENDS}|{_ORDERS}").split("|"):
        found = [[at for at, own in enumerate(split) if word in own] for word in pair.split()]
        if len(found[0]) == len(found[1]) == 1 and found[0] != found[1]:
            return found[0] + found[1]
    return None


def spelling(heading: str) -> str:
    """What is left of a name without its case, its spacing and a unit, as in `Net weight (kg)`."""
    return field_name(re.sub(r"(?<=\w)\s*[(\[][^()\[\]]*[)\]]$", "", heading)).replace("_", "")


def is_near(heading: str, name: str) -> bool:
    """Whether a heading may be meant for this name."""
    from difflib import SequenceMatcher

    one, other = spelling(heading), spelling(name)
    if same_noun(one, other):
        return True
    return min(len(one), len(other)) > 2 and (
        other in _words(heading)
        or one in _words(name)
        or one.startswith(other)
        or other.startswith(one)
        or SequenceMatcher(None, one, other).ratio() >= 0.75
    )


def is_code(cell: str) -> bool:
    """Whether a numeral is a label, as `007` is."""
    return cell[:1] == "0" and cell[1:].isdigit()


def is_year(cell: str) -> bool:
    return bool(re.fullmatch(r"(?:19[5-9]|20[0-9])[0-9]", cell))


def is_total(cell: str) -> bool:
    return bool(_TOTAL.fullmatch(cell))


def hints_at_total(cell: str) -> bool:
    """True also of `Total cost` and `All`, which need the arithmetic to bear them out."""
    return bool(_MAYBE_TOTAL.search(cell.replace("_", " ")))


def is_missing(cell: str) -> bool:
    """Whether a cell is what programs write for a number that they lack."""
    return bool(_MISSING.fullmatch(cell))


def is_spoilt(cell: str) -> bool:
    """Whether text may stand in a number's place, as `n/a`, `-` and `5 kg` do."""
    return is_missing(cell) or bool(_SPOILT.fullmatch(cell))


def same_noun(one: str, other: str) -> bool:
    """Whether two names differ at most in case and in number."""
    short, long = sorted((one.lower(), other.lower()), key=len)
    plurals = (f"{short}s", f"{short}es" * (len(short) > 2), f"{short.removesuffix('y')}ies")
    return bool(short) and long in (short, *plurals)
