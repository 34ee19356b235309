"""What the FCC's rules say of each kind of change, as the question to put to the lab."""

_SDR = "in a software-defined radio it is a Class III change, (b)(3)"

POWER_UP = (
    "A new maximum power rating needs a new grant, 47 CFR 2.1043(a); "
    f"{_SDR}. Ask the lab: is this power still within the grant?"
)
POWER_DOWN = (
    "47 CFR 2.1043(a) covers any change of the power rating; a change that degrades nothing "
    "reported is Class I, with no filing, (b)(1). Ask the lab: does the rating change?"
)
GAIN_UP = (
    "Higher gain or another type of antenna must go through 47 CFR 2.1043, says 15.204(c)(4). "
    "Ask the lab: is this above the listed antenna's gain, and so a Class II change, 2.1043(b)(2)?"
)
GAIN_DOWN = (
    "Under part 15, an antenna of the same type with no more gain needs no retest, "
    "47 CFR 15.204(c)(4). Ask the lab: is it the same type?"
)
NEARER = (
    "47 CFR 2.1043 does not name distance. What is worse than reported yet within the rules is "
    "Class II, filed before marketing, (b)(2). Ask the lab: is this Class II, and is SAR "
    "now needed?"
)
NEW_CHANNEL = (
    f"New frequency-setting circuits need a new grant, 47 CFR 2.1043(a); {_SDR}. "
    "Ask the lab: is this frequency within the grant's range?"
)
OTHER = (
    "Other changes are Class I or Class II, 47 CFR 2.1043(b)(1) and (b)(2), and only the grantee "
    "may make them, (b)(4). Ask the lab: is anything that was reported now worse?"
)
