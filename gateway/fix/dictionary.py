"""What the venue knows of FIX's messages: their required fields, their groups, and the form of each value.

A session message may hold only its own fields. In a Logon or an application message an unknown field is passed over.
"""

import re
from collections.abc import Callable
from typing import Final

HEADER: Final = frozenset(
    (8, 9, 35, 34, 43, 49, 50, 52, 56, 57, 90, 91, 97, 115, 116, 122, 128, 129, 142, 143, 144, 145, 212, 213, 347, 369,
     627, 628, 629, 630, 1128, 1129, 1156)
)  # fmt: skip
TRAILER: Final = frozenset((89, 93))
REQUIRED_IN_HEADER: Final = (34, 49, 52, 56)

SESSION_FIELDS: Final = {
    "0": {112},
    "1": {112},
    "2": {7, 16},
    "3": {45, 58, 354, 355, 371, 372, 373, 1130, 1131, 1406},
    "4": {36, 123},
    "5": {58, 354, 355, 1409},
}
REQUIRED: Final = {
    "0": (),
    "1": (112,),
    "2": (7, 16),
    "3": (45,),
    "4": (36,),
    "5": (),
    "A": (108, 1137),
    "D": (11, 54, 40),
    "F": (11,),
    "G": (11,),
    "H": (),
    "q": (11, 530),
    "s": (552,),
    "S": (117,),
    "Z": (298,),
    "V": (262, 263),
    "e": (324, 263),
}
MESSAGE_TYPE: Final = re.compile(r"[0-9A-Za-z]|[A-E][A-Z]|U[0-9A-Za-z]{1,8}")

# By the tag of each group's count, the fields of an entry. Others may stand among them.
_INSTRUMENT: Final = {55, 48, 22, 167}
GROUPS: Final = {
    146: _INSTRUMENT,
    267: {269},
    295: _INSTRUMENT,
    386: {336, 625},
    453: {448, 447, 452, 2376},
    552: {54, 11, 41, 38, 1, 528, 529, 1724, 453, 58, 354, 355},
    1868: {1869, 1870},
    2593: {2594, 2595},
}
# By the tag of its length, each field that may hold any bytes, the delimiter too.
DATA: Final = {90: 91, 93: 89, 95: 96, 212: 213, 348: 349, 350: 351, 354: 355, 1401: 1402, 1403: 1404}

# The kinds of instrument that the rulebooks list
_SECURITY_TYPES: Final = (
    "CS|PS|DR|ETF|ETN|ETC|MF|WAR|STRUCT|SECDERIV|FUT|OPT|CORP|EUCORP|CB|FRN|MTN|GO|SOV|EUSOV|TB|TBILL|TBOND|TNOTE|REPO|"
    "BUYSELL|NONE"
)
_DATE: Final = "[0-9]{4}(?:0[1-9]|1[0-2])(?:0[1-9]|[12][0-9]|3[01])"
_FORMS: Final = {
    "[0-9]{1,18}": (7, 16, 34, 36, 45, 98, 108, 264, 265, 298, 452, 1094, 1724, 1870, 2594, 2964, *GROUPS),
    r"-?(?:[0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})": (38, 44, 99, 110, 111, 132, 133, 134, 135, 211, 1138),
    _DATE + r"-(?:[01][0-9]|2[0-3]):[0-5][0-9]:(?:[0-5][0-9]|60)(?:\.[0-9]{1,12})?": (52, 60, 122, 126, 168),
    _DATE: (432,),
    "[YN]": (43, 97, 123, 141, 266),
}
_CHOICES: Final = {
    21: "[1-3]",
    40: "[1-9A-MP-S]",
    54: "[1-9A-H]",
    59: "[0-9A-C]",
    167: _SECURITY_TYPES,
    263: "[0-2]",
    298: "[1-8]",
    528: "[AGIMPRW]",
    530: "[1-9A-C]",
    1128: "9",
    2964: "[1-3]",
}

Check = Callable[[str], object]
FORMS: Final[dict[int, Check]] = {tag: re.compile(form).fullmatch for form, tags in _FORMS.items() for tag in tags}
CHOICES: Final[dict[int, Check]] = {tag: re.compile(choices).fullmatch for tag, choices in _CHOICES.items()}

# The fields whose meaning the venue acts on, so that each may come only once
KNOWN: Final = frozenset(
    (HEADER - {628, 629, 630}).union(
        FORMS, CHOICES, *GROUPS.values(), *REQUIRED.values(), *SESSION_FIELDS.values(), (18, 37, 41, 553, 554, 790)
    )
)
