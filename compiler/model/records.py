"""The fields of records."""

from costnet.base.errors import InputError, did_you_mean
from costnet.compiler.model.members import Record, field_name
from costnet.compiler.model.values import UNDEFINED, Cases, Grid, Value, describe, each_case


def field(record: Value, name: str) -> Value:
    if type(record) is Record:
        try:
            return record[name]
        except ValueError:
            listing = f"its fields are {', '.join(record.names)}" if record.names else "it has none"
            notes = (*did_you_mean(field_name(name), record.names), listing)
            raise InputError(f"the record has no field `{name}`", notes=notes) from None
    if isinstance(record, Cases):
        return each_case(record, lambda option: field(option, name))
    if record is UNDEFINED:
        return record
    raise InputError(f"{describe(record)} has no fields", notes=_advice(record, name))


def _advice(value: Value, name: str) -> list[str]:
    if isinstance(value, dict):
        return [f'help: write `["{name}"]`, or declare the parameter as `: records`']
    if isinstance(value, tuple | Grid) and isinstance(next(iter(value), None), Record):
        return [f"help: for this field of each record, write `[r.{name} for r in ...]`"]
    return ["only a record has them, which comes from a parameter declared as `: records`"]
