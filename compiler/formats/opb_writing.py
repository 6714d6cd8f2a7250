"""A network as .opb or .wbo. Its own variables come first, as in a .wcnf. No literal is negated."""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

from costnet.base.limits import Limits
from costnet.compiler.encoding import encode
from costnet.compiler.encoding.linear import linear_rows
from costnet.compiler.encoding.program import Form, Literals, Program, Row, count_of, of_literal
from costnet.compiler.network import Network


class Written(NamedTuple):
    header: str
    statements: list[str]
    constant: int  # what the network's total is above the file's cost


def opb(network: Network, limits: Limits) -> Written:
    """A soft clause of two literals is a product. The objective has the constant too."""
    program = encode(network, "maxsat", limits, numbered=True).program
    products: dict[tuple[int, ...], int] = {}
    if (ceiling := _binding_ceiling(network, program)) is not None:
        program.require_cost_below(ceiling)
    soft, program.soft = program.soft, []
    for weight, clause in soft:
        if len(clause) != 2 or abs(clause[0]) == abs(clause[1]):
            program.soft.append((weight, clause))
            continue
        (x, a, b), (y, c, d) = sorted(map(_broken, clause))
        products[x, y] = products.get((x, y), 0) + weight * a * c
        program.pay(Form({x: a * d, y: b * c}, b * d), weight)
    offset = network.objective.offset
    program.pay(of_literal(program.true), program.offset + offset)
    rows = _rows(program)
    terms = [*(((x,), w) for x, w in program.objective.items()), *products.items()]
    objective = _sum(term for term in terms if term[1])
    header = _header(program, rows)
    if count := sum(map(bool, products.values())):
        header += f" #product= {count} sizeproduct= {2 * count}"
    return Written(header, [f"min: {objective} ;"] * bool(objective) + rows, -offset)


def wbo(network: Network, limits: Limits) -> Written:
    program = encode(network, "maxsat", limits, numbered=True).program
    soft, program.soft, constant = program.soft, [], program.offset
    for x, weight in program.objective.items():
        soft.append((abs(weight), [-x if weight > 0 else x]))
        constant += min(weight, 0)
    if (whole := constant + network.objective.offset) > 0:
        soft.append((whole, [-program.true]))
        constant -= whole
    weights = [weight for weight, _ in soft if weight]
    rows = [f"[{weight}] {_clause(clause)}" for weight, clause in soft if weight] + _rows(program)
    top = sum(weights) + 1
    if network.ceiling is not None:
        top = max(min(top, network.ceiling - constant), 0)
    header = (
        f"{_header(program, rows)} #soft= {len(weights)} mincost= {min(weights, default=0)} "
        f"maxcost= {max(weights, default=0)} sumcost= {sum(weights)}"
    )
    return Written(header, [f"soft: {top} ;", *rows], constant)


def _binding_ceiling(network: Network, program: Program) -> int | None:
    most = program.bounds(Form(program.objective, program.offset))[1]
    most += sum(weight for weight, _ in program.soft)
    return network.ceiling if network.ceiling is not None and network.ceiling <= most else None


def _broken(literal: int) -> tuple[int, int, int]:
    """It is false by so much times its variable, plus so much."""
    return (literal, -1, 1) if literal > 0 else (-literal, 1, 0)


def _header(program: Program, rows: list[str]) -> str:
    return f"* #variable= {len(program.lows) - 1} #constraint= {len(rows)}"


def _rows(program: Program) -> list[str]:
    anchor = program.true  # a row needs a variable
    return [_row(row, anchor) for row in list(linear_rows(program, inf))]


def _clause(literals: Literals) -> str:
    weights, constant = count_of(literals)
    return _row(Row(weights, ">=", 1 - constant, ()), abs(literals[0]))


def _row(row: Row, anchor: int) -> str:
    sign = -1 if row.op == "<=" else 1
    terms = _sum(((x,), sign * weight) for x, weight in (row.weights or {anchor: 0}).items())
    return f"{terms} {'=' if row.op == '==' else '>='} {sign * row.bound} ;"


def _sum(terms: Iterable[tuple[tuple[int, ...], int]]) -> str:
    return " ".join(f"{weight:+} x{' x'.join(map(str, variables))}" for variables, weight in terms)
