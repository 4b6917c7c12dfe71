"""Findings on claims, which differ by a mark and by colour.

The colours are written into the HTML, so that Jupyter shows them as the book does.
"""

from typing import Any

import pandas as pd
from markupsafe import Markup

from fecund.display import markup

_LOOKS = {
    "holds": ("✓", "#17714f"),
    "holds once mended": ("✎", "#0b5394"),
    "does not hold": ("✗", "#b3261e"),
    "cannot be tested": ("?", "#666666"),
}
_BOX = Markup('<blockquote class="claim" style="border-left-color: {}"><p>{}</p></blockquote>')


def badge(finding: str) -> Markup:
    """The finding's words, after its mark."""
    mark, colour = _LOOKS[finding]
    return Markup(
        '<span class="finding" style="background-color: {}; color: #ffffff">'
        '&nbsp;<span aria-hidden="true">{}</span>&nbsp;{}&nbsp;</span>'
    ).format(colour, mark, finding)


def box(found: Any) -> Markup:
    """A claim with its place, its finding and the evidence."""
    words = Markup("<b>The paper's claim</b> ({0.place}): {0.claim}.<br>{1} {0.evidence}")
    return _BOX.format(_LOOKS[found.finding][1], words.format(found, badge(found.finding)))


def test_box(setting: str, result: str) -> Markup:
    """The result of a test of our own, which is no finding on the paper."""
    return _BOX.format("#b58a00", Markup("<b>Our test {}.</b> {}").format(setting, result))


def listed(claims: pd.DataFrame, caption: str = "", with_evidence: bool = False) -> Markup:
    """A row for each claim."""
    rows = pd.DataFrame({"claim": claims.claim, "finding": [badge(x) for x in claims.finding]})
    if with_evidence:
        rows = rows.assign(claim=claims.claim + " (" + claims.place + ")", note=claims.evidence)
    return Markup('<div class="findings">{}</div>').format(markup.table(rows, caption))
