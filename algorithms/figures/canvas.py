"""What all figures share: colours, labels, legends, and saving a figure as an image.

matplotlib is optional, so it is imported through `require`, and only when a figure is drawn.
"""

from __future__ import annotations

import io
import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Callable, NamedTuple

import numpy as np

from ...core.packages import require
from ...core.quantities import to_two_digits
from ...core.samples.samples import Samples
from ...core.transforms.transform import Transform
from ..display.colour_scales import PALETTES, ColourScale
from ..framework.text import number, render, tr
from .png import png_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.cm import ScalarMappable
    from matplotlib.colorbar import Colorbar
    from matplotlib.colors import Colormap
    from matplotlib.figure import Figure
    from matplotlib.transforms import Bbox

DRAWING = threading.RLock()
"""matplotlib is not thread-safe: hold this around all drawing."""

# Okabe and Ito's colours, which colour-blind eyes can tell apart, and which show on dark too.
COLOURS = ("#1f83c4", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8c6bb1", "#a6761d")
BLUE, RED, GREEN = COLOURS[:3]
GREY = "#858585"
MARKERS = "os^DvPX*"
PRINT_DPI = 300

# In inches: the room for a figure on an A4 page, with its heading and caption.
PAGE_WIDTH = 7.0
PAGE_HEIGHT = 9.0

PAIR_COUNTS_ID = "pairs"
"""Tags the counts of pairs that stand over a variogram, so that a legend can keep clear of them."""

# A longer label would leave no room to draw. A shorter limit would cut more of users' names.
_LONGEST_LABEL = 120
_POINTS_PER_INCH = 72
# In inches: the white that is left round a cropped figure.
_PADDING = 0.1
# A layer with more marks than this goes into an SVG as an image. More would stay editable, but each
# adds about 150 bytes, and a word processor is slow to draw thousands.
_MOST_VECTOR_MARKS = 1000
# The resolution of such an image. It is most of the SVG's size, which grows as its square.
_DENSE_LAYER_DPI = 150
# matplotlib leaves two lines of text for each tick. With more labels than this, they would touch.
_LABELS_PER_TICK_SPACE = 1.5


def plain_label(text: str) -> str:
    """Makes users' text safe from being read as a formula, and short enough for a figure."""
    if len(text) > _LONGEST_LABEL:
        text = f"{text[: _LONGEST_LABEL - 1]}…"
    return text.replace("$", r"\$")


@dataclass(frozen=True)
class Names:
    """The words on a figure's axes: the variable's name, and the unit of the coordinates."""

    field: str
    unit: str

    @classmethod
    def of(cls, samples: Samples) -> Names:
        return cls(samples.name, samples.frame.unit)

    @property
    def length_unit(self) -> str:
        """The unit of the coordinates, or words that stand for an unknown one."""
        return self.unit or tr("map units")

    def with_unit(self, label: str) -> str:
        """The label of a length, followed by the unit of the coordinates."""
        return f"{label} ({self.length_unit})"

    def length(self, value: float) -> str:
        """A length with its unit, for a sentence."""
        return f"{number(value)} {self.length_unit}"

    def rough_length(self, value: float) -> str:
        """The same, rounded to two digits."""
        return self.length(to_two_digits(value))

    @property
    def distance(self) -> str:
        """The label of an axis of distances."""
        return self.with_unit(tr("Distance"))

    def variable(self, transform: Transform) -> str:
        """The variable's name, inside the formula of its transform."""
        return render(transform.formula(self.field))


def label_axes(axes: Axes, x: str = "", y: str = "") -> None:
    """Names the x and y axes, writes their numbers in the user's locale, and adds a faint grid."""
    axes.set_xlabel(plain_label(x))
    axes.set_ylabel(plain_label(y))
    for axis in (axes.xaxis, axes.yaxis):
        localise_ticks(axis)
    axes.tick_params(labelsize=9)
    axes.grid(color=GREY, alpha=0.18, linewidth=0.6)
    axes.set_axisbelow(True)
    for side in ("top", "right"):
        axes.spines[side].set_visible(False)


def localise_ticks(axis: Axis) -> None:
    """Writes an axis's numbers with the user's decimal point and a true minus sign."""

    def tick_label(value: float, _position: int | None) -> str:
        low, high = axis.get_view_interval()
        # Rounding error can leave the tick at zero with a value such as 1e-17.
        is_zero = axis.get_scale() == "linear" and abs(value) < 1e-10 * abs(high - low)
        return number(0 if is_zero else float(value), 8).replace("-", "−")

    ticker = require("matplotlib.ticker")
    axis.set_major_formatter(ticker.FuncFormatter(tick_label))
    axis.set_minor_formatter(ticker.NullFormatter())


def add_legend(axes: Axes, location: str = "lower right", **options: Any) -> None:
    """Adds a legend, unless nothing on the axes has a label."""
    handles, _ = axes.get_legend_handles_labels()
    if handles:
        axes.legend(loc=location, fontsize=8.5, frameon=False, **options)


def add_legend_beside(axes: Axes, **options: Any) -> None:
    """Adds a legend to the right of the axes, where it covers no part of a map."""
    add_legend(axes, "upper left", bbox_to_anchor=(1, 1), **options)


def add_legend_above(axes: Axes) -> None:
    """Adds a legend in rows over the axes, for figures whose points may fall anywhere."""
    _, labels = axes.get_legend_handles_labels()
    # In characters, of which an entry's symbol and the gap after it take about 7.
    row_length = sum(len(label) + 7 for label in labels)
    columns = len(labels) if row_length < 100 else 3
    rise = _height_of_pair_counts(axes) / _POINTS_PER_INCH
    transforms = require("matplotlib.transforms")
    lifted = axes.transAxes + transforms.ScaledTranslation(0, rise, axes.figure.dpi_scale_trans)
    add_legend(
        axes,
        "lower left",
        ncol=columns,
        columnspacing=1,
        bbox_to_anchor=(0, 1),
        bbox_transform=lifted,
        borderaxespad=0,
    )


def _height_of_pair_counts(axes: Axes) -> int:
    """The height in points of the row of pair counts over the axes, or 0 if there is none."""
    counts = [text for text in axes.texts if text.get_gid() == PAIR_COUNTS_ID]
    if not counts:
        return 0
    return 24 if any(text.get_rotation() for text in counts) else 10


def ground_aspect(unit: str, bottom: float, top: float) -> float:
    """The length on the ground of a unit of y, over that of a unit of x.

    It is 1 except in degrees, where a degree of longitude shrinks with the cosine of the latitude.
    Near a pole it stops at 10.
    """
    if unit != "°":
        return 1.0
    latitude = (bottom + top) / 2
    return 1 / max(math.cos(math.radians(latitude)), 0.1)


def as_map(axes: Axes, names: Names) -> None:
    """Labels the axes as coordinates, and gives both the same scale on the ground."""
    label_axes(axes, names.with_unit("x"), names.with_unit("y"))
    bottom, top = axes.get_ylim()
    axes.set_aspect(ground_aspect(names.unit, bottom, top))
    axes.locator_params(nbins=4)
    # Under a tall map, long numbers would run into each other.
    if axes.viewLim.width < 0.8 * axes.viewLim.height:
        axes.locator_params(axis="x", nbins=2)


def image_extent(bounds: Sequence[float]) -> tuple[float, float, float, float]:
    """Puts a grid's bounds in the order that matplotlib takes for the `extent` of an image."""
    left, bottom, right, top = bounds
    return left, right, bottom, top


def colour_map(palette: str) -> Colormap:
    """One of the palettes that rasters are styled with, with its colours evenly spaced."""
    from_list = require("matplotlib.colors").LinearSegmentedColormap.from_list
    return from_list(palette, PALETTES[palette])


def colours_of(scale: ColourScale) -> ScalarMappable:
    """What matplotlib needs to draw a scale's colour bar."""
    colors = require("matplotlib.colors")
    stops = list(zip(scale.positions(scale.stops), PALETTES[scale.palette]))
    colour_ramp = colors.LinearSegmentedColormap.from_list(scale.palette, stops)
    norm_class = colors.LogNorm if scale.is_logarithmic else colors.Normalize
    return require("matplotlib.cm").ScalarMappable(norm_class(scale.low, scale.high), colour_ramp)


def coloured(values: np.ndarray, scale: ColourScale) -> np.ndarray:
    """Each value's red, green, blue and opacity, along a further axis. NaN is transparent."""
    return colours_of(scale).cmap(np.ma.masked_invalid(scale.positions(values)))


def add_colour_bar(axes: Axes, image: ScalarMappable, label: str) -> Colorbar:
    """Adds a colour bar to the right of the axes, as tall as they are."""
    bar = axes.figure.colorbar(image, cax=axes.inset_axes([1.04, 0, 0.045, 1]))
    bar.set_label(plain_label(label))
    bar.ax.tick_params(labelsize=9)
    ticker = require("matplotlib.ticker")
    bar.formatter = ticker.FuncFormatter(lambda value, _position: number(float(value)))
    bar.update_ticks()
    return bar


def mark_round_values(bar: Colorbar, scale: ColourScale) -> None:
    """Gives a logarithmic colour bar the values of the layer's legend. Any other keeps its own."""
    if not scale.is_logarithmic:
        return

    def tick_label(_value: float, position: int | None) -> str:
        # The bar's height is known only when it is drawn. A short one skips some of its labels.
        room = max(_LABELS_PER_TICK_SPACE * bar.ax.yaxis.get_tick_space(), 2)
        stride = math.ceil(len(scale.legend) / room)
        return "" if position is None or position % stride else scale.labels[position]

    bar.set_ticks(scale.legend)
    bar.formatter = require("matplotlib.ticker").FuncFormatter(tick_label)
    bar.update_ticks()
    bar.minorticks_off()


def rows_and_columns(panel_count: int) -> tuple[int, int]:
    """Arranges panels three to a row, except that four make a square."""
    columns = 2 if panel_count == 4 else min(panel_count, 3)
    return math.ceil(panel_count / columns), columns


class FigureFiles(NamedTuple):
    """One figure, as the contents of a PNG file at `PRINT_DPI` and of an SVG file."""

    png: bytes
    svg: bytes


def to_image(
    draw: Callable[..., object],
    size: tuple[float, float] = (7.2, 4.2),
    panels: tuple[int, int] = (1, 1),
    kind: str = "png",
    dpi: int = 200,
) -> bytes:
    """Draws a figure, and returns the content of an image file in the format `kind`.

    `size` is in inches, and `panels` counts the rows and the columns. `draw` is called once, with
    each panel's axes as an argument.
    """
    with DRAWING:
        return _saved(_drawn(draw, size, panels), kind, dpi, "tight")


def to_files(
    draw: Callable[..., object], size: tuple[float, float], panels: tuple[int, int]
) -> FigureFiles:
    """Draws and lays out a figure once, and saves it twice. The arguments are as in `to_image`."""
    with DRAWING:
        figure = _drawn(draw, size, panels)
        return _files(figure, _fix_layout(figure))


def _drawn(
    draw: Callable[..., object], size: tuple[float, float], panels: tuple[int, int]
) -> Figure:
    figure = _new_figure(size, constrained_layout=True)
    draw(*figure.subplots(*panels, squeeze=False).flat)
    return figure


def _fix_layout(figure: Figure) -> Bbox | str:
    """Solves the layout for good, and gives the part of the figure to keep.

    Otherwise matplotlib solves it for each file, as it still must before version 3.6.
    """
    if not hasattr(figure, "set_layout_engine"):
        return "tight"
    figure.set_dpi(PRINT_DPI)
    figure.draw_without_rendering()
    figure.set_layout_engine(None)
    return figure.get_tightbbox().padded(_PADDING)


def _files(figure: Figure, crop: Bbox | str | None) -> FigureFiles:
    """Saves a figure in both formats."""
    _saved(figure, "raw", PRINT_DPI, crop)  # This leaves the pixels on the canvas.
    pixels = np.asarray(figure.canvas.buffer_rgba())
    png = png_of(pixels[..., :3], PRINT_DPI)
    for axes in figure.axes:
        _lighten_for_svg(axes)
    return FigureFiles(png, _saved(figure, "svg", _DENSE_LAYER_DPI, crop))


def _lighten_for_svg(axes: Axes) -> None:
    """Has an SVG hold a layer of very many marks as an image, and a raster as its own cells."""
    for collection in axes.collections:
        if max(len(collection.get_offsets()), len(collection.get_paths())) > _MOST_VECTOR_MARKS:
            collection.set_rasterized(True)
    for line in axes.lines:
        if len(line.get_xydata()) > _MOST_VECTOR_MARKS:
            line.set_rasterized(True)
    for image in axes.images:
        if image.get_interpolation() == "nearest":
            image.set_interpolation("none")


def _saved(figure: Figure, kind: str, dpi: int, crop: Bbox | str | None) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format=kind, dpi=dpi, facecolor="white", bbox_inches=crop)
    return image.getvalue()


class PanelMargins(NamedTuple):
    """The room around a panel for its title and labels, in inches."""

    left: float
    bottom: float
    right: float
    top: float


@dataclass(frozen=True)
class Sheet:
    """The layout of equal panels in rows, as wide as an A4 page's text. Lengths are in inches."""

    panel_count: int
    columns: int
    panel_width: float
    panel_height: float
    margins: PanelMargins

    @property
    def capacity(self) -> int:
        """How many such panels fit on a page."""
        height = self.panel_height + self.margins.bottom + self.margins.top
        rows = max(int(PAGE_HEIGHT / height), 1)
        return rows * self.columns

    @property
    def column_width(self) -> float:
        return self.margins.left + self.panel_width + self.margins.right

    @property
    def row_height(self) -> float:
        return self.margins.bottom + self.panel_height + self.margins.top

    @property
    def size(self) -> tuple[float, float]:
        """The width and the height of the whole figure."""
        rows = math.ceil(self.panel_count / self.columns)
        return PAGE_WIDTH, rows * self.row_height

    def panel_box(self, index: int) -> list[float]:
        """A panel's left, bottom, width and height, as shares of the figure."""
        row, column = divmod(index, self.columns)
        width, height = self.size
        # The columns that are in use stand in the middle of the page.
        indent = (width - min(self.columns, self.panel_count) * self.column_width) / 2
        left = indent + column * self.column_width + self.margins.left
        bottom = height - (row + 1) * self.row_height + self.margins.bottom
        return [left / width, bottom / height, self.panel_width / width, self.panel_height / height]


def sheet_to_files(draw: Callable[[Sequence[Axes]], None], sheet: Sheet) -> FigureFiles:
    """Draws a sheet for printing, and saves it twice.

    The panels have fixed places, which is much quicker than a layout that matplotlib solves.
    """
    with DRAWING:
        figure = _new_figure(sheet.size)
        draw([figure.add_axes(sheet.panel_box(index)) for index in range(sheet.panel_count)])
        return _files(figure, crop=None)


def _new_figure(size: tuple[float, float], **options: Any) -> Figure:
    """An empty figure that draws in memory, and needs no window."""
    figure = require("matplotlib.figure").Figure(figsize=size, **options)
    require("matplotlib.backends.backend_agg").FigureCanvasAgg(figure)
    return figure
