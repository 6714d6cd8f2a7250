"""The finished runs of a batch, on disk as they finish, so that a killed batch can go on."""

import hashlib
import json
import os
from dataclasses import asdict, replace
from typing import Any, get_args

from costnet.backends.compare.comparison import Row, RowStatus
from costnet.backends.contract.result import LevelCosts, level_costs
from costnet.base.errors import InputError, Refusal, Span
from costnet.base.files import is_stream, write_whole
from costnet.base.numbers import read_decimal
from costnet.base.numerals import Number, exact, json_text, plain
from costnet.compiler.network.costs import Objective

VERSION = 1
_HEADER = {"costnet_journal": VERSION}


class Journal:
    """One JSON object on each line. A key stands for a run's input, engine and limits."""

    def __init__(self, path: str, resume: bool) -> None:
        self.path = path
        self.rows: dict[str, Row] = {}
        if is_stream(path):
            raise InputError("a journal is read again, so it must be an ordinary file", Span(path))
        if os.path.exists(path):
            self._read()
        # Earlier runs stay on disk even where they are not used. A line that a kill cut short goes.
        records = [_HEADER, *({"key": key, "row": asdict(row)} for key, row in self.rows.items())]
        write_whole({path: "".join(json_text(record) + "\n" for record in records).encode()})
        if not resume:
            self.rows = {}

    def _read(self) -> None:
        number = 1
        try:
            with open(self.path, "rb") as file:
                *lines, rest = file.read().split(b"\n")
            if (lines or rest) and json.loads((*lines, rest)[0])["costnet_journal"] > VERSION:
                raise InputError(
                    "this journal was written by a later release of costnet", Span(self.path)
                )
            for line in lines[1:]:
                number += 1
                if line.strip():
                    record = json.loads(line, parse_float=_number)
                    self.rows[record["key"]] = _row(record["row"])
        except (OSError, ValueError, LookupError, TypeError, RecursionError, Refusal):
            raise InputError(
                "this is not a journal of `costnet compare`", Span(self.path, number)
            ) from None

    def finished(self, key: str, objective: Objective) -> Row | None:
        """The run with its numbers made exact, or None if it has to be made again."""
        if (row := self.rows.get(key)) is None:
            return None
        try:
            costs, total = _restored(row.costs, row.total, objective)
            bounds, total_bound = _restored(row.bounds, row.total_bound, objective)
        except (ValueError, OverflowError):
            return None
        row = replace(row, cost=costs[0] if costs else None, costs=costs, total=total)
        return replace(
            row, bound=bounds[0] if bounds else None, bounds=bounds, total_bound=total_bound
        )

    def add(self, key: str, row: Row) -> None:
        with open(self.path, "a", encoding="utf-8") as file:
            file.write(json_text({"key": key, "row": asdict(row)}) + "\n")
            file.flush()
            os.fsync(file.fileno())


def _number(text: str) -> Number:
    value = plain(read_decimal(text) or 0)
    return float(value) if type(value) is int and float(text) == value else value


def _row(record: Any) -> Row:
    """ValueError or TypeError unless every field holds what it should."""
    trace = tuple((seconds, cost, bound) for seconds, cost, bound in record["trace"])
    row = Row(**record | {"trace": trace})
    traced = (number for point in (*trace, row.costs, row.bounds) for number in point or ())
    if not (
        row.status in get_args(RowStatus)
        and all(isinstance(text, str) for text in (row.instance, row.engine, row.message))
        and all(isinstance(n, int | None) for n in (row.total, row.total_bound, row.peak_memory))
        and all(isinstance(n, Number | None) for n in (row.cost, row.bound, *traced))
        and isinstance(row.seconds, Number)
    ):
        raise ValueError
    return row


def _restored(
    costs: LevelCosts | None, total: int | None, objective: Objective
) -> tuple[LevelCosts | None, int | None]:
    """Costs and their total in this network. ValueError if the record does not settle them.

    The release that kept the run may have rounded the cost to a float, and may have compiled the
    model to another offset or unit. So neither number is taken without the other's support.
    """
    if costs is None or total is None:
        return None, None
    pairs = zip(objective.by_level, costs, strict=True)
    for candidate in (total, objective.join([round(k.total(exact(cost))) for k, cost in pairs])):
        if all(map(_prints_as, own := level_costs(objective, candidate), costs)):
            return own, candidate
    raise ValueError


def _prints_as(own: Number, kept: Number) -> bool:
    floats = isinstance(own, float) and isinstance(kept, float)
    return str(own) == str(kept) or (floats and repr(float(own)) == repr(kept))


def default_journal(batch: str, resume: bool) -> Journal | None:
    """In the user's state folder, named after `batch`. None if that cannot be written."""
    state = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")
    folder = os.path.join(state, "costnet")
    name = hashlib.sha256(batch.encode(errors="replace")).hexdigest()[:16]
    try:
        os.makedirs(folder, exist_ok=True)
        return Journal(os.path.join(folder, f"compare-{name}.jsonl"), resume)
    except (OSError, InputError):
        if resume:
            notes = ["help: keep one of your own with `--journal FILE`"]
            raise InputError("there is no journal to resume from", Span(folder), notes) from None
        return None
