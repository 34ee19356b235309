"""47 CFR parts 22, 24, 27 and 90: the uplinks of cellular devices."""

from __future__ import annotations

from ..rule import UNVERIFIED, Citation
from .rule import ANY, Cap, PowerRule, Row, mw

_RECALLED = (UNVERIFIED + "the 1 W of 47 CFR 27.50(j)(3) and (k)(3).",)


# fmt: off
class FccCellular(PowerRule):
    name = "fcc-cellular"
    citation = Citation("47 CFR", "(2020)", "")
    # From 698 to 798 MHz a device that is not hand-held may use 30 W. The lower figure is taken.
    rows = (
        Row(663, 716, ANY, [Cap("ERP", mw(3000), "27.50(c)(10)")]),
        Row(776, 788, ANY, [Cap("ERP", mw(3000), "27.50(b)(10)")]),
        Row(788, 798, ANY, [Cap("ERP", mw(3000), "90.542(a)(7)")]),
        Row(814, 824, ANY, [Cap(on, mw(100_000), "90.635(b)") for on in ("conducted", "ERP")]),
        Row(824, 849, ANY, [Cap("ERP", mw(7000), "22.913(a)(5)")]),
        Row(1695, 1780, ANY, [Cap("EIRP", mw(1000), "27.50(d)(4)")]),
        Row(1850, 1915, ANY, [Cap("EIRP", mw(2000), "24.232(c)")]),
        Row(1915, 1920, ANY, [Cap("EIRP", mw(300), "27.50(d)(9)")]),
        Row(2305, 2315, ANY, [Cap("EIRP", mw(250), "27.50(a)(3)")]),
        Row(2496, 2690, ANY, [Cap(on, mw(2000), "27.50(h)(2)") for on in ("EIRP", "conducted")]),
        Row(3450, 3550, ANY, [Cap("EIRP", mw(1000), "27.50(k)(3)", notes=_RECALLED)]),
        Row(3700, 3980, ANY, [Cap("EIRP", mw(1000), "27.50(j)(3)", notes=_RECALLED)]),
    )
# fmt: on
