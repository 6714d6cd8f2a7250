"""CP-SAT models and integer programs. Variable `k`, or `xk`, is the value index of the model's."""

import tempfile
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

from costnet.base.errors import Refusal
from costnet.base.limits import Limits
from costnet.base.numerals import plain
from costnet.compiler.encoding import Target, encode
from costnet.compiler.encoding.linear import linear_rows
from costnet.compiler.encoding.program import Program, Row
from costnet.compiler.encoding.proto import model_text
from costnet.compiler.formats import doubts
from costnet.compiler.formats.writing import file_name
from costnet.compiler.network import Network

_MOST_IN_A_DOUBLE = 2**53
_DOUBLE_RANGE = 10**300
_TERMS_ON_A_LINE = 8


def _program(network: Network, target: Target, limits: Limits) -> Program:
    program = encode(network, target, limits, numbered=True).program
    program.relax_soft_clauses()
    if network.ceiling is not None:
        program.require_cost_below(network.ceiling)
    return program


def cpsat_text(network: Network, limits: Limits, warnings: list[str]) -> str:
    """The objective carries the offset, scale and sign, so CP-SAT reports the model's own cost."""
    program, objective = _program(network, "cpsat", limits), network.objective
    offset, factor = program.offset + objective.offset, objective.sign * objective.unit
    if max(abs(offset), 1) * max(objective.unit, 1 / objective.unit) > _DOUBLE_RANGE:
        raise Refusal("these costs are beyond the range of a double, in which CP-SAT reports them")
    warnings += doubts.of_cpsat(program, offset, objective.unit)
    fields = f"offset: {offset} scaling_factor: {plain(factor)}"
    return f'name: "{file_name(network)}"\n{model_text(program, fields)}'


def cpsat_bytes(network: Network, limits: Limits, warnings: list[str]) -> bytes:
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    model.proto.parse_text_format(cpsat_text(network, limits, warnings))
    with tempfile.TemporaryDirectory() as folder:
        model.export_to_file(str(path := Path(folder) / "model.pb"))
        return path.read_bytes()


def _integer_program(
    network: Network, limits: Limits, warnings: list[str]
) -> tuple[Program, list[Row], dict[int, int | float]]:
    """The costs are the model's own. The constant is that of a variable fixed at 1."""
    program, objective = _program(network, "mip", limits), network.objective
    one = program.variable(1, 1)
    rows = list(linear_rows(program, most=_MOST_IN_A_DOUBLE))
    weights = {**program.objective, one: program.offset + objective.offset}
    if sum(abs(weight) * program.highs[x] for x, weight in weights.items()) > _MOST_IN_A_DOUBLE:
        raise Refusal(
            "these costs can pass 2^53 units, which an integer program does not hold exactly"
        )
    warnings += doubts.of_mip(program, rows, weights, objective.unit)
    factor: Fraction = objective.sign * objective.unit
    costs = {x: plain(weights.get(x, 0) * factor) for x in range(1, len(program.lows))}
    padded = [row if row.weights else Row({one: 1}, row.op, row.bound + 1, ()) for row in rows]
    return program, padded, costs


def lp(network: Network, limits: Limits, warnings: list[str]) -> Iterator[str]:
    program, rows, costs = _integer_program(network, limits, warnings)

    def terms(weights: dict[int, int] | dict[int, int | float]) -> str:
        parts = [f"{'+' * (weight >= 0)}{weight} x{x - 1}" for x, weight in weights.items()]
        lines = range(0, len(parts), _TERMS_ON_A_LINE)
        return "\n  ".join(" ".join(parts[at : at + _TERMS_ON_A_LINE]) for at in lines)

    yield "Minimize" if network.objective.sign > 0 else "Maximize"
    yield f"\n cost: {terms(costs)}\nSubject To\n"
    for number, (weights, op, bound, _) in enumerate(rows):
        yield f" r{number}: {terms(weights)} {op.replace('==', '=')} {bound}\n"
    yield "Bounds\n"
    yield from (f" {program.lows[x]} <= x{x - 1} <= {program.highs[x]}\n" for x in costs)
    yield "General\n" + "".join(f" x{x - 1}\n" for x in costs) + "End\n"


def mps(network: Network, limits: Limits, warnings: list[str]) -> Iterator[str]:
    program, rows, costs = _integer_program(network, limits, warnings)
    yield f"NAME {file_name(network)}\n" + "OBJSENSE\n    MAX\n" * (network.objective.sign < 0)
    yield "ROWS\n N  cost\n"
    columns = {x: [f"    x{x - 1}  cost  {cost}\n"] for x, cost in costs.items()}
    for number, row in enumerate(rows):
        yield f" {({'==': 'E', '<=': 'L', '>=': 'G'})[row.op]}  r{number}\n"
        for x, weight in row.weights.items():
            columns[x].append(f"    x{x - 1}  r{number}  {weight}\n")
    yield "COLUMNS\n    start  'MARKER'  'INTORG'\n"
    yield from map("".join, columns.values())
    yield "    end  'MARKER'  'INTEND'\nRHS\n"
    yield from (
        f"    rhs  r{number}  {row.bound}\n" for number, row in enumerate(rows) if row.bound
    )
    yield "BOUNDS\n"
    for x in costs:
        yield f" LO bounds  x{x - 1}  {program.lows[x]}\n UP bounds  x{x - 1}  {program.highs[x]}\n"
    yield "ENDATA\n"
