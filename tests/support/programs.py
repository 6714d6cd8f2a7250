"""Solves the exports that costnet cannot read back, from their bytes and with other readers."""

import re
from functools import lru_cache

from google.protobuf import text_format
from ortools.linear_solver import pywraplp
from ortools.linear_solver.linear_solver_pb2 import MPModelProto
from ortools.linear_solver.python import model_builder
from ortools.sat import cp_model_pb2
from ortools.sat.python import cp_model

PROGRAMS = ("pb", "pbtxt", "lp", "mps")


def solve_program(kind, content):
    """The optimum and the values of the variables, or two Nones if there is no solution."""
    if kind in ("lp", "mps"):
        return _scip(_plain((_read_lp if kind == "lp" else _read_mps)(content.decode())))
    if kind == "pb":
        content = text_format.MessageToBytes(cp_model_pb2.CpModelProto.FromString(content))
    program = cp_model.CpModel()
    assert program.proto.parse_text_format(content.decode())
    return _cpsat(str(program.proto))


@lru_cache(1)  # two files that read as the same program need one solve
def _cpsat(text):
    program, solver = cp_model.CpModel(), cp_model.CpSolver()
    program.proto.parse_text_format(text)
    solver.parameters.num_workers = 1
    solver.parameters.absolute_gap_limit = 0
    solver.parameters.keep_all_feasible_solutions_in_presolve = True
    if (status := solver.solve(program)) == cp_model.INFEASIBLE:
        return None, None
    assert status == cp_model.OPTIMAL
    return solver.objective_value, list(solver.response_proto.solution)


def _read_mps(text):
    program = model_builder.Model()
    assert program.import_from_mps_string(text)
    return program.export_to_proto()


def _read_lp(text):
    """OR-Tools has no reader of this dialect."""
    sense, cost, rows, bounds, whole = re.search(
        r"(?ms)^(Minimize|Maximize)\n cost:(.*)^Subject To\n(.*)^Bounds\n(.*)^General\n(.*)^End",
        text,
    ).groups()

    def terms(part):
        return {int(x): float(weight) for weight, x in re.findall(r"(\S+) x(\d+)", part)}

    program, costs, whole = (
        MPModelProto(maximize=sense == "Maximize"),
        terms(cost),
        set(whole.split()),
    )
    for x, (low, name, high) in enumerate(re.findall(r"(\S+) <= (\S+) <= (\S+)", bounds)):
        program.variable.add(
            name=name,
            lower_bound=int(low),
            upper_bound=int(high),
            is_integer=name in whole,
            objective_coefficient=costs[x],
        )
    for left, op, bound in re.findall(r"r\d+:([^<>=]*)([<>]?=) (\S+)", rows):
        weights = terms(left)
        program.constraint.add(
            var_index=weights,
            coefficient=weights.values(),
            lower_bound=-float("inf") if op == "<=" else int(bound),
            upper_bound=float("inf") if op == ">=" else int(bound),
        )
    return program


def _plain(program):
    """Its bytes, with the columns in the order of their numbers and the rows unnamed."""
    plain = MPModelProto(maximize=program.maximize, objective_offset=program.objective_offset)
    numbers = [int(column.name[1:]) for column in program.variable]
    assert sorted(numbers) == list(range(len(numbers)))
    for _, own in sorted(zip(numbers, program.variable, strict=True)):
        fields = ("lower_bound", "upper_bound", "is_integer", "objective_coefficient")
        plain.variable.add(**{field: getattr(own, field) for field in fields})
    for row in program.constraint:
        terms = sorted(zip((numbers[x] for x in row.var_index), row.coefficient, strict=True))
        own = plain.constraint.add(lower_bound=row.lower_bound, upper_bound=row.upper_bound)
        own.var_index.extend(x for x, _ in terms)
        own.coefficient.extend(weight for _, weight in terms)
    return plain.SerializeToString()


@lru_cache(1)
def _scip(program):
    solver, parameters = pywraplp.Solver.CreateSolver("SCIP"), pywraplp.MPSolverParameters()
    assert not solver.LoadModelFromProto(MPModelProto.FromString(program))
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0)
    parameters.SetDoubleParam(parameters.PRIMAL_TOLERANCE, 1e-9)
    if (status := solver.Solve(parameters)) == solver.INFEASIBLE:
        return None, None
    assert status == solver.OPTIMAL
    return solver.Objective().Value(), [round(x.solution_value()) for x in solver.variables()]
