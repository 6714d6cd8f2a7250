"""What the text of a cell suggests: a header, a total, or a number that is not there."""

import re

from costnet.compiler.model.data.keys import same_noun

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
