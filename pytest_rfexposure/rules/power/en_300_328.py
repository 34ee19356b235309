"""EN 300 328: wideband systems at 2.4 GHz."""

from __future__ import annotations

from ..rule import Citation
from .rule import Cap, Case, Emission, PowerRule, Row, dbm, per_mhz

_HOPS = Case("15 or more hopping_channels", lambda emission: (emission.hopping_channels or 0) >= 15)
_OTHER = Case("otherwise", lambda emission: not _HOPS.holds(emission))
_NOT_ADAPTIVE = (
    "Above 10 dBm EIRP, a device that is not adaptive must also keep EIRP × duty within 10 mW "
    "(EN 300 328 4.3.1.6, 4.3.2.5). That is not checked."
)


class En300328(PowerRule):
    name = "en-300-328"
    citation = Citation("EN 300 328", "V2.2.2", "")
    rows = (
        Row(2400, 2483.5, _HOPS, [Cap("EIRP", dbm(20), "4.3.1.2")]),
        Row(
            2400,
            2483.5,
            _OTHER,
            [Cap("EIRP", dbm(20), "4.3.2.2"), Cap("EIRP", per_mhz(10), "4.3.2.3")],
        ),
    )

    def notes(self, emission: Emission, eirp_dbm: float) -> tuple[str, ...]:
        return (_NOT_ADAPTIVE,) if round(eirp_dbm, 9) > 10 else ()
