"""The codes of AIS (ITU-R M.1371), the agencies' words for them, and their marks for "not available"."""

import re

import numpy as np

# MarineCadastre's 2015-2017 files give the Coast Guard's service codes, here as the nearest AIS type.
_SERVICE_CODES = {
    1001: 30, 1002: 30, 1003: 70, 1004: 70, 1012: 60, 1013: 60, 1014: 60, 1015: 60, 1016: 70, 1017: 80,
    1019: 37, 1021: 35, 1023: 31, 1024: 80, 1025: 31,
}  # fmt: skip
_OTHER = 90
# In place of a ship type, for a name such as "Base Station".
NOT_A_VESSEL = -2.0
# By a word's beginning; the first match counts.
_WORDS = {
    "vessel_type": {
        "wig": 20, "wing": 20, "fishing": 30, "towinglong": 32, "towing": 31, "dredg": 33, "diving": 34,
        "military": 35, "sailing": 36, "pleasure": 37, "hsc": 40, "highspeed": 40, "pilot": 50, "sar": 51,
        "search": 51, "tug": 52, "porttender": 53, "antipollution": 54, "lawenforcement": 55, "spare1": 56,
        "spare2": 57, "medical": 58, "notparty": 59, "passenger": 60, "ferry": 60, "cruise": 60, "cargo": 70,
        "generalcargo": 70, "bulk": 70, "container": 70, "tanker": 80, "other": _OTHER, "reserved": np.nan,
    },
    "status": {
        "underwayusing": 0, "atanchor": 1, "notundercommand": 2, "restricted": 3, "constrained": 4, "moored": 5,
        "aground": 6, "engagedinfishing": 7, "underwaysailing": 8, "powerdrivenvesseltowing": 11,
        "powerdrivenvesselpushing": 12, "aissart": 14, "reserved": np.nan,
    },
}  # fmt: skip
# For names whose telling word is not the first, such as "Oil Products Tanker"; the first match counts.
_TYPE_NAMES = {
    r"base ?station|\baton\b|aids? to nav|nav\w* ?aid|aircraft|helicopter|beacon|\b(sart|epirb)\b|^buoy$": NOT_A_VESSEL,
    r"tanker|\b(lng|lpg|gas|crude|oil|chemical|products?) carrier|\b[uv]lcc\b": 80,
    r"\btug|tow ?boat|push(er| ?boat)|\b[ai]tb\b": 52,
    r"\btowing": 31,
    r"passenger|ferry|cruise|\bro ?pax": 60,
    r"trawler|fishing|seiner|longliner": 30,
    r"carrier|cargo|container|\bbulk|\bro ?ro\b|reefer|freighter": 70,
    r"dredg": 33,
    r"\bsail": 36,
    r"yacht|pleasure|recreational": 37,
    r"\bpilot": 50,
}
# The names of aisstream and of libraries, by their beginning, as a message of that kind.
_WORDS["message"] = {
    "position": 1, "classa": 1, "standardclassb": 18, "extendedclassb": 19, "longrange": 27, "shipstatic": 5,
    "static": 24, "basestation": 4, "aid": 21, "aton": 21, "standardsearch": 9, "sar": 9,
}  # fmt: skip
POSITION_MESSAGES, STATION_MESSAGES, LAST_MESSAGE = (1, 2, 3, 18, 19, 27), (4, 9, 21), 28
_MISSING = re.compile(r"|unknown.*|undefined.*|notavailable.*|notdefined.*|na|nan|null|none")


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


def from_word(column: str, text: str) -> float | None:
    """The value of a cell that is not a plain number: NaN if it says "unknown", None if it is not understood."""
    word = _letters(text)
    # Only MarineCadastre's code is of use, and other tables name the goods under that header.
    if _MISSING.fullmatch(word) or column == "cargo":
        return np.nan
    if column == "imo" and (match := re.fullmatch(r"imo(\d{0,12})", word)):
        return float(match[1] or "nan")
    if column == "message" and (match := re.fullmatch(r"(?:ais|type|msg)(\d\d?)[ab]?|(24)[ab]", word)):
        return float(match[1] or match[2])
    first = next((code for start, code in _WORDS.get(column, {}).items() if word.startswith(start)), None)
    if column != "vessel_type":
        return first
    spaced = " ".join(re.findall(r"[^\W_]+", text[:100].casefold()))
    named = next((code for pattern, code in _TYPE_NAMES.items() if re.search(pattern, spaced)), None)
    if spaced.startswith("aircraft carrier"):
        return 35
    return named if named in (NOT_A_VESSEL, 80) or (first in (None, _OTHER) and named) else first


def is_vessel(type_of_mobile: str) -> bool:
    word = _letters(type_of_mobile)
    return word.startswith("class") or bool(_MISSING.fullmatch(word))


def tidy(column: str, values: np.ndarray, marinecadastre: bool = False) -> np.ndarray:
    """The values of a column in AIS's own units, with NaN for those that mean "not available" or cannot be."""
    if column == "cog" and marinecadastre:
        # Older MarineCadastre files overflow a signed 12-bit count of tenths of a degree.
        values = np.where(values < 0, np.round(values + 409.6, 4), values)
    elif column == "cog":
        values = np.where((values < 0) & (values >= -180), values + 360, values)
    elif column == "vessel_type":
        values = values.copy()
        service = (values > 1000) & (values <= 1025)
        values[service] = [_SERVICE_CODES.get(code, _OTHER) for code in values[service]]
    least, below = {
        "sog": (0, 102.25),
        "cog": (0, 360),
        "heading": (0, 360),
        "status": (0, 15),
        "vessel_type": (1, 256),
        "cargo": (1, 256),
        "length": (0.01, 1022.5),
        "beam": (0.01, 126.5),
        "draught": (0.01, 40),
        "imo": (1e6, 1e7),
    }[column]
    return np.where((values >= least) & (values < below), values, np.nan).astype(np.float32)
