"""A quick picture of a front. Importing matplotlib would by itself use up the time that logging may take."""

from io import BytesIO

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ampmoga_torch.analysis.indicators import Points

WIDTH, HEIGHT = 660, 480

_LEFT, _TOP, _RIGHT, _BOTTOM = 130, 66, 600, 416
_ORIGIN, _EXTENT = np.array([_LEFT, _BOTTOM]), np.array([_RIGHT - _LEFT, _TOP - _BOTTOM])
_MARGIN = 0.04
_GRID_LINES = 3


def draw_front(title: str, objective: str, front: Points, earlier: Points | None, reference: Points | None) -> bytes:
    """A PNG of `front` [k, 2] with its second `objective`, over the earlier and the reference front."""
    layers = [("reference", reference, "darkorange", 5), ("before", earlier, "darkgrey", 4), ("now", front, "navy", 3)]
    shown = [(name, points, colour, radius) for name, points, colour, radius in layers if points is not None]
    low, span = _limits(np.concatenate([points for _, points, _, _ in shown]))
    image = Image.new("RGB", (WIDTH, HEIGHT), "white")
    pen = ImageDraw.Draw(image)
    pen.font = ImageFont.load_default(20)  # TensorBoard shows the picture at half its size
    _draw_axes(pen, objective.replace("_", " "), low, span)
    pen.text((_LEFT, 6), title, "black")
    for place, (name, points, colour, radius) in enumerate(shown):
        pen.text((_RIGHT - 105 * place, 36), name, colour, anchor="ra")
        for x, y in np.unique((_ORIGIN + (points - low) / span * _EXTENT).round(), axis=0).tolist():
            pen.ellipse((x - radius, y - radius, x + radius, y + radius), colour)
    image.save(png := BytesIO(), "PNG", compress_level=3)
    return png.getvalue()


def _limits(points: Points) -> tuple[Points, Points]:
    """The lower ends [2] and the lengths [2] of axes that hold `points`, even a single one."""
    low = points.min(axis=0)
    span = np.ptp(points, axis=0)
    span = np.where(span > 0, span, np.maximum(low, 1) / 10)
    return low - _MARGIN * span, (1 + 2 * _MARGIN) * span


def _draw_axes(pen: ImageDraw.ImageDraw, cost_name: str, low: Points, span: Points) -> None:
    inset = _MARGIN / (1 + 2 * _MARGIN)
    for share in np.linspace(inset, 1 - inset, _GRID_LINES):
        (x, y), (makespan, cost) = _ORIGIN + share * _EXTENT, low + share * span
        pen.line((x, _TOP, x, _BOTTOM), "gainsboro")
        pen.line((_LEFT, y, _RIGHT, y), "gainsboro")
        pen.text((x, _BOTTOM + 6), f"{makespan:.6g}", "black", anchor="ma")
        pen.text((_LEFT - 6, y), f"{cost if cost > span[1] * 1e-9 else 0:.6g}", "black", anchor="rm")
    pen.rectangle((_LEFT, _TOP, _RIGHT, _BOTTOM), outline="black")
    pen.text(((_LEFT + _RIGHT) / 2, _BOTTOM + 34), "makespan", "black", anchor="ma")
    pen.text((_LEFT - 6, _TOP - 6), cost_name, "black", anchor="rd")
