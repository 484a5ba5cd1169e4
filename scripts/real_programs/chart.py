"""Draws the ratios as bars that start at one, on a logarithmic scale."""

import math
from html import escape
from typing import Sequence

from real_programs.contest import Result

ROW, LABELS, PLOT, MARGIN = 14, 170, 480, 44


def draw(results: Sequence[Result]) -> str:
    octaves = [math.log2(result.ratio) for result in results]
    lowest, highest = math.floor(min(0, *octaves)), math.ceil(max(1, *octaves))

    def x_of(ratio: float) -> float:
        return round(LABELS + PLOT * (math.log2(ratio) - lowest) / (highest - lowest), 1)

    bars, y = [], MARGIN
    for kind in dict.fromkeys(result.kind for result in results):
        y += ROW + 4
        bars.append(f"<text x='8' y='{y}' font-weight='bold'>{escape(kind)}</text>")
        for result in sorted((r for r in results if r.kind == kind), key=lambda r: -r.ratio):
            y += ROW
            left, right = sorted((x_of(1), x_of(result.ratio)))
            color = "#2b6cb0" if result.ratio >= 1 else "#c53030"
            bars.append(
                f"<text x='{LABELS - 6}' y='{y}' text-anchor='end'>{escape(result.name)}</text>"
                f"<rect x='{left}' y='{y - 9}' width='{right - left:.1f}' height='10' "
                f"fill='{color}'/><text x='{right + 4}' y='{y}'>{result.ratio:.1f}</text>")
    grid = [f"<path d='M{x_of(2 ** octave)} {MARGIN}V{y + 10}' stroke='#ddd'/><text "
            f"x='{x_of(2 ** octave)}' y='{y + 26}' text-anchor='middle'>{2 ** octave:g}x</text>"
            for octave in range(lowest, highest + 1)]
    return "\n".join([
        f"<svg xmlns='http://www.w3.org/2000/svg' width='{LABELS + PLOT + MARGIN}' "
        f"height='{y + MARGIN}' font-family='sans-serif' font-size='11'>",
        "<rect width='100%' height='100%' fill='white'/>",
        f"<text x='{LABELS}' y='24' font-size='14'>Times as fast as the faster lavapipe</text>",
        *grid, *bars, "</svg>\n"])
