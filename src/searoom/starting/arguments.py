"""What `init` is told of a place and a period."""

import re
from datetime import date

from searoom.errors import InputError
from searoom.geo.boxes import Box
from searoom.starting.states import State, find_state

# Degrees. A larger area would have too many bridges, and too much traffic for one network of legs.
_WIDEST = 3
_FIRST_DAILY_AIS = date(2015, 1, 1)


def parse_bridge(text: str) -> tuple[State, str]:
    word, _, number = text.partition(":")
    if not re.search("[0-9A-Za-z]", number):
        raise InputError('give the state and the structure number, as in "CA:35 0054"', setting="--bridge")
    if (state := find_state(word)) is None:
        raise InputError(f"'{word}' is not a state. Give its two letters or its code, as CA or 06", setting="--bridge")
    return state, number.strip()


def parse_area(text: str) -> Box:
    def error(message: str) -> InputError:
        return InputError(message, setting="--area")

    try:
        west, south, east, north = map(float, text.replace("−", "-").strip("[] ").split(","))
    except ValueError:
        raise error("give west, south, east and north in degrees, as in -122.6,37.4,-121.6,38.2") from None
    if not all(abs(lon) <= 180 for lon in (west, east)) or not all(abs(lat) <= 90 for lat in (south, north)):
        raise error("a longitude is from -180 to 180 and a latitude from -90 to 90. The order is W,S,E,N")
    if west >= east or south >= north:
        raise error("west must be less than east, and south less than north. West longitudes are negative")
    if max(east - west, north - south) > _WIDEST:
        raise error(
            f"the area is {east - west:.3g}° by {north - south:.3g}°. Divide it into parts of at most {_WIDEST}°"
        )
    return west, south, east, north


def parse_period(text: str) -> tuple[date, date]:
    try:
        days = [f"{text}-01-01", f"{text}-12-31"] if text.isdigit() else text.split(",")
        first, last = (date.fromisoformat(day.strip()) for day in days)
    except ValueError:
        raise InputError("give a year, or two days as in 2024-01-01,2024-03-31", setting="--period") from None
    if not _FIRST_DAILY_AIS <= first <= last or first > date.today():
        raise InputError("give the earlier day first. It must be from 2015 on, and in the past", setting="--period")
    return first, last
