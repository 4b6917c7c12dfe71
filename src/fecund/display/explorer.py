"""A figure with controls, over values that a notebook has computed for every setting.

The chart only looks values up. It is Vega-Lite, which JupyterLab draws by itself, and which
``book/static/explorer.js`` draws in the book. Its still is for print and for GitHub.
"""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fecund.display import figures

FIXED = -1  # the setting of a series that no control moves
_BAR = "#c3c9d1"
_LOOKS = [  # as in figures.SERIES
    ("circle", [1, 0]),
    ("square", [6, 3]),
    ("triangle-up", [7, 3, 2, 3]),
    ("diamond", [2, 2]),
    ("cross", [9, 2]),
]
_LINES = {"both": "linear", "line": "linear", "step": "step-after"}
_WITH_MARKERS = "both", "point"


def _dashed_symbol(dash: list[int]) -> str:
    """A piece of dashed line as an SVG path, for the legend."""
    edges = np.cumsum([0, *dash * 20]).clip(max=20) / 5 - 2
    dashes = zip(edges[:-1:2], edges[1::2], strict=True)
    return "".join(f"M{a:.1f},-.2H{b:.1f}v.4H{a:.1f}z" for a, b in dashes if a < b)


def _control(label: str, values: list[Any], start: Any) -> tuple[dict[str, Any], str]:
    """A control, and the expression for its value's place among `values`, with {} for its name."""
    if isinstance(start, bool):
        return {"value": start, "bind": {"input": "checkbox", "name": label}}, "({} ? 1 : 0)"
    if isinstance(start, str):
        choices = {"input": "radio", "options": list(range(len(values))), "labels": values}
        return {"value": values.index(start), "bind": {**choices, "name": label}}, "{}"
    low, step = values[0], round(values[1] - values[0], 9)
    if not np.allclose(np.diff(values), step):
        raise ValueError(f"{label!r} needs evenly spaced numbers for a slider, or text")
    slider = {"input": "range", "min": low, "max": values[-1], "step": step, "name": label}
    return {"value": start, "bind": slider}, f"round(({{}} - {low}) / {step})"


@dataclass(frozen=True)
class Explorer:
    """`rows` has the columns ``setting``, ``series``, ``x``, ``y`` and perhaps ``says``."""

    rows: pd.DataFrame
    values: Mapping[str, list[Any]]
    start: Mapping[str, Any]
    titles: tuple[str, str]
    marks: Mapping[str, str]

    @classmethod
    def of(
        cls,
        grid: pd.DataFrame,
        start: Mapping[str, Any],
        x: str,
        y: str,
        fixed: pd.DataFrame | None,
        marks: Mapping[str, str],
    ) -> "Explorer":
        """Number the settings of `grid`, of which the last control varies fastest."""
        setting, values = np.zeros(len(grid), int), {}
        for label, first in start.items():
            places, found = pd.factorize(grid[[label]].round(9)[label], not isinstance(first, str))
            values[label], setting = found.tolist(), setting * len(found) + places
            if first not in values[label]:
                raise ValueError(f"{label!r} starts at {first!r}, which is not in the grid")
        if len(set(setting)) < np.prod([len(found) for found in values.values()]):
            raise ValueError("the grid lacks some combinations of its controls")
        parts = [] if fixed is None else [fixed.assign(setting=FIXED)]
        rows = pd.concat([*parts, grid.assign(setting=setting)], ignore_index=True)
        rows = rows.filter(["setting", "series", "says"]).assign(x=rows[x], y=rows[y].astype(float))
        # A thousandth of the axis is finer than the eye, and far coarser than a float's last bits.
        digits = 3 - int(np.floor(np.log10(rows.y.abs().max()) + 1e-9))
        rows = rows.round(10).round({"y": digits})
        rows["y"] += 0.0  # a zero would keep the sign of its rounding error
        if "bar" in marks.values():
            rows["x"] = rows.x.astype(str)
        kinds = {name: marks.get(name, "both") for name in rows.series.unique()}
        if unknown := set(marks) - set(kinds) | set(marks.values()) - {*_LINES, "bar", "point"}:
            raise ValueError(f"{min(unknown)!r} is neither a series nor a kind of mark")
        return cls(rows, values, start, (x, y), kinds)

    @property
    def _bars(self) -> list[str]:
        return [name for name, kind in self.marks.items() if kind == "bar"]

    @property
    def _numbers(self) -> dict[str, int]:
        """Each series' style. A lone series of bars is grey, and takes none."""
        grey = self._bars if len(self._bars) == 1 else []
        return {name: i for i, name in enumerate(x for x in self.marks if x not in grey)}

    def _colour(self, name: str) -> str:
        return figures.series(self._numbers[name])["color"] if name in self._numbers else _BAR

    @property
    def _limits(self) -> list[float]:
        return [round(1.04 * x, 9) for x in (min(self.rows.y.min(), 0), max(self.rows.y.max(), 0))]

    @property
    def _categories(self) -> list[str]:
        return [] if pd.api.types.is_numeric_dtype(self.rows.x) else list(self.rows.x.unique())

    def _says(self, width: int) -> list[list[str]]:
        """The lines above the figure, for each setting."""
        moving = self.rows[self.rows.setting != FIXED]
        said = moving.reindex(columns=["setting", "says"]).groupby("setting").says.first()
        return [textwrap.wrap(text, width) if isinstance(text, str) else [] for text in said]

    def still(self) -> Figure:
        """The figure as it starts."""
        places = [self.values[label].index(first) for label, first in self.start.items()]
        setting = int(np.ravel_multi_index(places, [len(x) for x in self.values.values()]))
        shown, categories = self.rows[self.rows.setting.isin([FIXED, setting])], self._categories
        figure, axes = figures.new(height=3.4)
        for name, part in shown.groupby("series", sort=False):
            x = part.x.map(categories.index).to_numpy(float) if categories else part.x
            kind, style = self.marks[name], figures.series(self._numbers.get(name, 0), label=name)
            if kind == "bar":
                width = 0.8 / len(self._bars)
                x = x + width * (self._bars.index(name) + 0.5) - 0.4
                axes.bar(x, part.y, width, color=self._colour(name), label=name)
                continue
            style |= {} if kind in _WITH_MARKERS else {"marker": ""}
            style |= {} if kind in _LINES else {"linestyle": ""}
            axes.plot(x, part.y, drawstyle="steps-post" if kind == "step" else "default", **style)
        if categories:
            axes.set_xticks(range(len(categories)), [textwrap.fill(x, 14) for x in categories])
        axes.set(xlabel=self.titles[0], ylabel=self.titles[1], ylim=self._limits)
        axes.set_title("\n".join(self._says(70)[setting]))
        figures.legend(figure, 3 if max(map(len, self.marks)) < 20 else 2)
        return figure

    def _lookups(self) -> tuple[str, list[str]]:
        """A line of text for each setting and series, and the lists of x to which they point."""
        lines, lists = ["setting,series,x,y"], dict[str, int]()
        x, y = self.rows.x.astype(str).to_numpy(), self.rows.y.to_numpy()
        names = list(self.marks)
        for (setting, name), at in self.rows.groupby(["setting", "series"]).indices.items():
            which = lists.setdefault("\t".join(x[at]), len(lists))
            lines.append(
                f"{setting},{names.index(name)},{which},{' '.join(f'{v:g}' for v in y[at])}"
            )
        return "\n".join(lines), list(lists)

    def _layers(self) -> list[dict[str, Any]]:
        names, numbers = list(self.marks), self._numbers

        def by_series(styles: list[str]) -> dict[str, Any]:
            return {"field": "name", "title": None, "scale": {"domain": names, "range": styles}}

        def layer(chosen: list[str], mark: dict[str, Any], **encoding: Any) -> dict[str, Any]:
            only = [{"filter": {"field": "name", "oneOf": chosen}}]
            colour = by_series([self._colour(name) for name in names])
            return {"transform": only, "mark": mark, "encoding": {"color": colour, **encoding}}

        offset = {"xOffset": {"field": "name", "sort": names}} if len(self._bars) > 1 else {}
        layers, shapes = [layer(self._bars, {"type": "bar"}, **offset)] if self._bars else [], []
        for name, kind in self.marks.items():
            shape, dash = _LOOKS[numbers.get(name, 0) % len(_LOOKS)]
            if kind in _LINES:
                line = {"type": "line", "interpolate": _LINES[kind], "strokeDash": dash}
                layers.append(layer([name], line))
            symbol = "square" if kind == "bar" else _dashed_symbol(dash)
            shapes.append(shape if kind in _WITH_MARKERS else symbol)
        marked = [name for name, kind in self.marks.items() if kind in _WITH_MARKERS]
        point = {"type": "point", "filled": True, "opacity": 1, "size": 55}
        return [*layers, layer(marked, point, shape=by_series(shapes))]

    def spec(self) -> dict[str, Any]:
        """The chart, in Vega-Lite 5."""
        controls, setting = [], "0"
        for i, (label, values) in enumerate(self.values.items()):
            control, place = _control(label, values, self.start[label])
            controls.append({"name": f"control{i}", **control})
            setting = f"({setting}) * {len(values)} + {place.format(f'control{i}')}"
        table, lists = self._lookups()
        says = self._says(44)  # as wide as a phone
        # Every setting has as many lines, so that the controls stay under the reader's finger.
        height = max(map(len, says))
        said = "\t".join("\n".join(x + ["\u00a0"] * (height - len(x))) for x in says)
        x: dict[str, Any] = {"type": "quantitative", "axis": {"tickCount": 7}}
        if self._categories:
            x = {"type": "nominal", "scale": {"domain": self._categories}}
        else:
            x["scale"] = {"domain": self.rows.x.agg(["min", "max"]).tolist(), "padding": 8}
        y = {"type": "quantitative", "scale": {"domain": self._limits, "nice": False}}
        title = {"text": {"expr": r"split(split(says, '\t')[setting], '\n')"}}
        text = {"labelFontSize": 12, "titleFontSize": 13, "titleFontWeight": "normal"}
        return {
            "$schema": "https://vega.github.io/schema/vega-lite/v5.json",
            "usermeta": {"embedOptions": {"renderer": "svg", "actions": False}},
            "width": 600,
            "height": 250,
            "autosize": {"type": "fit-x", "contains": "padding"},
            **({"title": title} if height else {}),
            "params": [
                *controls,
                {"name": "setting", "expr": setting},
                {"name": "names", "value": list(self.marks)},
                {"name": "lists", "value": "\n".join(lists)},
                {"name": "says", "value": said},
            ],
            "data": {"values": table, "format": {"type": "csv", "parse": {"setting": "number"}}},
            "transform": [
                {"filter": f"datum.setting == setting || datum.setting == {FIXED}"},
                {"calculate": "names[datum.series]", "as": "name"},
                {"calculate": r"split(split(lists, '\n')[datum.x], '\t')", "as": "xs"},
                {"calculate": "split(datum.y, ' ')", "as": "ys"},
                {"flatten": ["xs", "ys"]},
                {"calculate": "datum.xs" if self._categories else "+datum.xs", "as": "across"},
                {"calculate": "+datum.ys", "as": "up"},
            ],
            "encoding": {
                "x": {"field": "across", "title": self.titles[0], **x},
                "y": {"field": "up", "title": self.titles[1], "stack": None, **y},
            },
            "layer": self._layers(),
            "config": {
                "view": {"stroke": None},
                "axis": {"grid": False, "labelAngle": 0, "labelOverlap": True, **text},
                "title": {"fontSize": 13, "fontWeight": "normal", "frame": "bounds"},
                "legend": {
                    "orient": "top",
                    "columns": 2 if max(map(len, self.marks)) < 18 else 1,
                    "labelLimit": 0,
                    "symbolSize": 110,
                    "symbolStrokeWidth": 0,
                    "labelOffset": 9,
                    "columnPadding": 22,
                    **text,
                },
            },
        }
