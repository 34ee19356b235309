"""The power rules that come with the plugin."""

from __future__ import annotations

from .arib import AribT66, AribT108
from .au_lipd import AuLipd
from .en_300_220 import En300220
from .en_300_328 import En300328
from .en_300_440 import En300440
from .en_301_893 import En301893
from .fcc_15_231 import Fcc15231
from .fcc_15_247 import Fcc15247
from .fcc_15_249 import Fcc15249
from .fcc_15_407 import Fcc15407
from .fcc_cellular import FccCellular
from .rss_247 import Rss247

POWER_RULES = (
    Fcc15247(), Fcc15407(), Fcc15249(), Fcc15231(), FccCellular(), Rss247(),
    En300328(), En301893(), En300440(), En300220(), AuLipd(), AribT66(), AribT108(),
)  # fmt: skip
