"""A comparison as one self-contained page."""

from collections.abc import Mapping, Sequence
from html import escape

from costnet.backends.compare.comparison import Comparison, Row, contradictions
from costnet.pictures import canvas
from costnet.reports.comparison import HEADINGS, cells, verdict
from costnet.reports.text import printable

_MOST_TRACES = 60
_LARGEST_DRAWN = 1e300
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1f2933; background: #fff; max-width: 64rem;
  margin: 2rem auto; padding: 0 1rem }
.verdict { padding: .6rem 1rem; border-left: 5px solid #009e73; background: #ecfdf5 }
.verdict.wrong { border-color: #c81e1e } .wrong { background: #fde8e8 }
.scroll { overflow-x: auto }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .6rem; text-align: left; border-bottom: 1px solid #e4e7eb }
th:nth-child(n+4):nth-child(-n+7), td:nth-child(n+4):nth-child(-n+7) {
  text-align: right; white-space: nowrap }
.open { color: #616e7c } svg { max-width: 100%; height: auto }
.traces { display: grid; grid-template-columns: repeat(auto-fill, minmax(19rem, 1fr)); gap: 1rem }
figure { margin: 0 } figcaption { overflow-wrap: anywhere; font-weight: 600 }
"""


def cactus_svg(seconds: Mapping[str, Sequence[float]]) -> str:
    """For each name, how many instances it had proved within each time."""
    with canvas.figure(6.5, 3.6) as figure:
        from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

        axes = figure.add_subplot(xlabel="seconds", ylabel="instances proved", xscale="log")
        everything = [max(time, 0.001) for own in seconds.values() for time in own] or [1]
        first, last = min(everything) / 3, max(everything) * 4
        for (name, own), colour in zip(seconds.items(), canvas.COLOURS, strict=False):
            times = [first, *sorted(max(time, 0.001) for time in own), last]
            counts = [*range(len(own) + 1), len(own)]
            axes.step(times, counts, where="post", color=colour, label=f"{name} ({len(own)})")
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set_xlim(first, last)
        if seconds:
            figure.legend(loc="outside right upper")
        return _inline(canvas.render(figure, "svg"))


def _inline(svg: bytes) -> str:
    return svg[svg.index(b"<svg") :].decode()


def _bounds_svg(rows: Sequence[Row], engines: Sequence[str]) -> str:
    with canvas.figure(4.4, 3.1) as figure:
        axes = figure.add_subplot(xlabel="seconds")
        for row in rows:
            colour = canvas.COLOURS[engines.index(row.engine)]
            for at, style in ((1, "-"), (2, "--")):
                points = [
                    (point[0], float(value))
                    for point in row.trace
                    if (value := point[at]) is not None and abs(value) < _LARGEST_DRAWN
                ]
                if points:
                    label = row.engine if at == 2 else None
                    times, values = zip(*points, strict=True)
                    axes.step(
                        times,
                        values,
                        style,
                        where="post",
                        color=colour,
                        label=label,
                        marker="o" if at == 1 else "",
                        markevery=[-1],
                        markersize=4,
                    )
        axes.set_xlim(left=0)
        if axes.lines:
            figure.legend(
                loc="outside upper center",
                ncols=min(len(rows), 5),
                columnspacing=1,
                handlelength=1.2,
            )
        return _inline(canvas.render(figure, "svg"))


def comparison_page(comparison: Comparison) -> str:
    engines = list(dict.fromkeys(row.engine for row in comparison.rows))
    instances = comparison.by_instance()
    wrong = [row for rows in instances.values() for row, _ in contradictions(rows)]

    def line(row: Row) -> str:
        kind = "wrong" if row in wrong else "proved" if row.proved else "open"
        return (
            f'<tr class="{kind}">{"".join(f"<td>{_text(cell)}</td>" for cell in cells(row))}</tr>\n'
        )

    proofs = {
        e: [r.seconds for r in comparison.rows if r.engine == e and r.proved and r not in wrong]
        for e in engines
    }
    traced = [(name, rows) for name, rows in instances.items() if any(row.trace for row in rows)]
    traces = "".join(
        f"<figure><figcaption>{_text(name)}</figcaption>{_bounds_svg(rows, engines)}</figure>"
        for name, rows in traced[:_MOST_TRACES]
    )
    limit = "" if comparison.time_limit is None else f" Each run had {comparison.time_limit:g} s."
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>costnet compare</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>{_STYLE}</style></head><body>
<h1>costnet compare</h1>
<div class="verdict{"" if comparison.agreed else " wrong"}">
<strong>{verdict(comparison)}</strong>{limit}
{"The batch was interrupted." * comparison.interrupted}
{"".join(f"<p>{_text(sentence)}</p>" for sentence in comparison.disagreements)}</div>
<h2>Runs</h2>
<div class="scroll"><table>
<thead><tr>{"".join(f"<th>{heading}</th>" for heading in HEADINGS)}</tr></thead>
<tbody>{"".join(map(line, comparison.rows))}</tbody></table></div>
<h2>Proofs over time</h2>
{cactus_svg(proofs)}
<h2>Bounds over time</h2>
<p>A solid line is the best solution so far, and a dashed one the proved bound.
{f"The first {_MOST_TRACES} instances are shown." * (len(traced) > _MOST_TRACES)}</p>
<div class="traces">{traces}</div>
</body></html>
"""


def _text(text: str) -> str:
    return escape(printable(text))
