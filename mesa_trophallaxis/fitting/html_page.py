"""A fit's words and pictures as one HTML page."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING

from ..plotting import html_report
from ..tabular.notes import rounded
from .pictures import draw
from .ranges import label_of_value
from .report import POOR_FIT, lines, verdict

if TYPE_CHECKING:
    from .result import Fit

CAPTION = (
    "Above: the data, over the median and the 95% band of the fitted model. Below: each "
    "parameter's samples across its whole range, with its 95% interval shaded. The dashed line is "
    "what the samples would follow if the data told nothing."
)


def page(fit: Fit) -> str:
    """The HTML report."""
    problem, picture = fit._problem, io.BytesIO()
    draw(fit).savefig(picture, format="png", dpi=130)
    stands_out = fit.p_value <= POOR_FIT
    parts = [
        html_report.notice(verdict(fit)) if stands_out else html_report.element("p", verdict(fit))
    ]
    parts.append(html_report.picture(picture.getvalue(), "The fit", CAPTION))
    for label, text in lines(fit)[1:]:
        parts += [html_report.element("h2", label), html_report.bullets(text.splitlines())]
    ranges = [
        f"{name}: {rounded(each.ends[0])} to {rounded(each.ends[1])}, with the median "
        f"{rounded(float(each.at(0.5)))}"
        for name, each in problem.ranges.items()
    ]
    fitted = {*fit.samples.columns, "times", "model_reporters"}
    given = {n: v for n, v in (fit.arguments | problem.given_units).items() if n not in fitted}
    fixed = [f"{name} = {label_of_value(value)}" for name, value in given.items()]
    lists = {"Ranges": ranges, "Fixed": fixed, "How the data were read": problem.data.notes}
    for title, texts in lists.items():
        parts += [html_report.element("h2", title), html_report.bullets(texts)] if texts else []
    return html_report.page(f"Fit: {problem.data.name}", parts)
