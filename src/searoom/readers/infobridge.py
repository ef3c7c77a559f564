"""FHWA's InfoBridge exports of the bridge inventory: items by number and title, in feet, with words for some codes."""

import re

import pandas as pd

from searoom import units
from searoom.readers.grid import Grid
from searoom.readers.headers import key

_HEADER = re.compile(r"(?:NBI[_ ]|X)?0*(\d{1,3}[A-E]?)[ _.–-]+([A-Z].*)")
_UNITS = {"ft": "ft", "feet": "ft", "mi": "mi", "mile": "mi", "miles": "mi", "m": "m", "meters": "m", "km": "km"}
# In the order of their codes, from 01. A code that no state has is blank.
_STATES = (
    "Alabama,Alaska,,Arizona,Arkansas,California,,Colorado,Connecticut,Delaware,District of Columbia,Florida,Georgia,,"
    "Hawaii,Idaho,Illinois,Indiana,Iowa,Kansas,Kentucky,Louisiana,Maine,Maryland,Massachusetts,Michigan,Minnesota,"
    "Mississippi,Missouri,Montana,Nebraska,Nevada,New Hampshire,New Jersey,New Mexico,New York,North Carolina,"
    "North Dakota,Ohio,Oklahoma,Oregon,Pennsylvania,,Rhode Island,South Carolina,South Dakota,Tennessee,Texas,Utah,"
    "Vermont,Virginia,,Washington,West Virginia,Wisconsin,Wyoming"
)
# For each item, a pattern of the words of each code in the Recording and Coding Guide, without spaces.
_WORDS = {
    "state": {f"{code:02}": key(name) for code, name in enumerate(_STATES.split(","), 1) if name}
    | {"60": "americansamoa", "66": "guam", "69": ".*mariana.*", "72": "puertorico", "78": ".*virginislands"},
    "material": {
        "1": "concrete", "2": "concretecontinuous", "3": "steel", "4": "steelcontinuous", "5": "prestressedconcrete",
        "6": "prestressedconcretecontinuous", "7": "(wood|timber).*", "8": "masonry", "9": "alumin.*", "0": "other.*",
    },
    "design": {
        "01": "slab", "02": "stringer.*", "03": "girderandfloor.*", "04": "teebeam", "05": "box.*multiple",
        "06": "box.*(single|spread).*", "07": "frame.*", "08": "orthotropic", "09": "trussdeck", "10": "trussthr.*",
        "11": "archdeck", "12": "archthr.*", "13": "suspension", "14": "stayedgirder", "15": "movablelift",
        "16": "movablebascule", "17": "movableswing", "18": "tunnel", "19": "culvert.*", "20": "mixed.*",
        "21": "segmental.*", "22": "channelbeam", "00": "other.*",
    },
    "service_on": {
        "1": "highway", "2": "railroad", "3": "pedestrianbicycle", "4": "highwayrailroad", "5": "highwaypedestrian",
        "6": "overpass.*", "7": "thirdlevel.*", "8": "fourthlevel.*", "9": "building.*", "0": "other",
    },
    "service_under": {
        "1": "highway(with.*)?", "2": "railroad", "3": "pedestrianbicycle", "4": "highwayrailroad", "5": "waterway",
        "6": "highwaywaterway", "7": "railroadwaterway", "8": "highwaywaterwayrailroad", "9": "relief.*", "0": "other",
    },
}  # fmt: skip
# No analysis reads these as codes, so their words are kept.
WORDS_KEPT = ("county", "owner", "functional_class", "route_kind")


def item_number(header: str) -> str | None:
    match = _HEADER.fullmatch(header.strip(" '\"").upper()[:100])
    return match[1] if match else None


def is_export(text: str) -> bool:
    return re.search(r"(?i)\b8 ?[-–] ?structure number", text[: 2**16]) is not None


def length_factor(grid: Grid, position: int, wanted: str) -> tuple[float, str]:
    """From the unit that the header must state, and that unit."""
    stated = re.search(r"([A-Za-z]+)[\W_]*$", grid.names[position][-40:])
    if (unit := _UNITS.get(key(stated[1]) if stated else "")) is None:
        raise grid.error("the header states no unit of length. Export it again, or add (ft.) or (m)", None, position)
    return units.factor(unit, wanted), unit


def coded(grid: Grid, position: int, name: str, cells: pd.Series, width: int) -> pd.Series:
    """The item's codes, from cells that hold a code, a code with its words ("7 - Good"), or the words alone."""

    def code_of(cell: str) -> str | None:
        if code := re.fullmatch(rf"([0-9]{{1,{width + 1}}}|[A-Za-z])(?:[.,]0+| ?[-–:] .*)?", cell):
            return code[1]
        found = next((code for code, words in _WORDS.get(name, {}).items() if re.fullmatch(words, key(cell))), None)
        return cell if found is None and (name in WORDS_KEPT or name == "route") else found

    codes = {cell: code_of(cell) for cell in cells.dropna().unique() if cell}
    if unknown := [cell for cell, code in codes.items() if code is None]:
        shown = ", ".join(f"'{cell[:40]}'" for cell in unknown[:3])
        grid.warn(f"in the column '{grid.headers[position]}', no code is known for {shown}, which counts as missing")
    return cells.map(codes).astype("str")
