"""The constraint graph: a node for each variable, and an edge where two share a function."""

from itertools import combinations, pairwise

import numpy as np
from numpy.typing import NDArray

from costnet.base.errors import Refusal
from costnet.compiler.evaluation.levels import each_level
from costnet.compiler.network import Network
from costnet.pictures import canvas
from costnet.pictures.board import cells, drawable
from costnet.reports.text import printable

_MOST_NODES = 3000
_MOST_EDGES = 200_000
_MOST_LABELLED = 40
_STEPS = 120


def _edges(network: Network) -> NDArray[np.intp]:
    flat, ends = network.sparse.scopes.tolist(), network.sparse.scope_start.tolist()
    edges: set[tuple[int, int]] = set()
    scopes = (f.scope for level in each_level(network) for f in level.functions)
    for scope in (*scopes, *(flat[a:b] for a, b in pairwise(ends))):
        if len(network.domains) > _MOST_NODES or len(edges) + len(scope) ** 2 // 2 > _MOST_EDGES:
            raise Refusal(
                f"a graph can be drawn with up to {_MOST_NODES:,} nodes and {_MOST_EDGES:,} edges"
            )
        edges.update(combinations(sorted(scope), 2))
    return np.array(sorted(edges), np.intp).reshape(-1, 2)


def _places(network: Network, edges: NDArray[np.intp]) -> NDArray[np.complex128]:
    """One array of two axes lies on its grid. Any other is laid out by springs."""
    count = len(network.domains)
    if len(network.arrays) == 1 and drawable(network):
        rows, columns = np.array(list(cells(network.arrays[0]))).T
        return np.asarray(columns - 1j * rows)
    # Fruchterman and Reingold's forces, from the smoothest eigenvectors of the graph.
    places = np.exp(2j * np.pi * np.random.default_rng(0).random(count)) * np.sqrt(count) / 10
    if 3 < count <= 1500:
        laplacian = np.full((count, count), -0.01 / count)
        laplacian[edges[:, 0], edges[:, 1]] = laplacian[edges[:, 1], edges[:, 0]] = -1
        laplacian[np.diag_indices(count)] -= laplacian.sum(axis=1)
        vectors = np.linalg.eigh(laplacian)[1]
        places += (vectors[:, 1] + 1j * vectors[:, 2]) * count / 2
    for heat in np.geomspace(
        np.sqrt(count + 1) / 4, 0.02, _STEPS if count <= 1500 else _STEPS // 4
    ):
        apart = (places[:, None] - places).astype(np.complex64)
        force = (apart / (np.abs(apart) ** 2 + 1e-4)).sum(axis=1) - 0.3 * places
        stretch = places[edges[:, 0]] - places[edges[:, 1]]
        np.add.at(force, edges[:, 0], -stretch * np.abs(stretch))
        np.add.at(force, edges[:, 1], stretch * np.abs(stretch))
        places += force * np.minimum(heat / (np.abs(force) + 1e-9), 1)
    return np.asarray(places)


def graph_picture(network: Network, kind: str) -> bytes:
    edges = _edges(network)
    places = _places(network, edges)
    points = np.column_stack([places.real, places.imag])
    with canvas.figure(7, 7) as figure:
        from matplotlib.collections import LineCollection

        axes = figure.add_subplot(aspect="equal")
        axes.set_axis_off()
        axes.margins(0.08)
        axes.set_title(
            f"{printable(network.name)}: {len(points):,} variables, {len(edges):,} edges"
        )
        weight = float(np.clip(12 / np.sqrt(len(edges) + 1), 0.15, 1))
        axes.add_collection(
            LineCollection(list(points[edges]), colors="#7b8794", linewidths=weight)
        )
        size = float(np.clip(3000 / (len(points) + 1), 4, 70))
        for at, array in enumerate(network.arrays):
            colour = canvas.COLOURS[
                at if len(network.arrays) <= len(canvas.COLOURS) and array.axes else 0
            ]
            own = points[array.first : array.first + len(array.variables)]
            axes.scatter(own[:, 0], own[:, 1], size, colour, zorder=2)
        for v in range(len(points) if len(points) <= _MOST_LABELLED else 0):
            name = printable(network.variable_name(v))
            axes.annotate(
                name,
                (points[v, 0], points[v, 1]),
                (0, 7),
                textcoords="offset points",
                ha="center",
                size=8,
            )
        return canvas.render(figure, kind)
