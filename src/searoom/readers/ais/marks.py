"""What tells some formats of AIS apart. It stands by itself, so that telling them depends on none of their readers."""

import re

NMEA = re.compile(r"![A-Z][A-Z0-9]VD[MO],")
TRAJECTORY = re.compile(r"(?m)^\*T\*")
LONGEST_TRAJECTORY = 32_000_000
