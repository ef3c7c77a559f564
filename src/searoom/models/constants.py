"""Physical constants, in SI units."""

# Rounded, as the publications behind the models have it. An acceleration given in g uses the exact unit.
GRAVITY = 9.81
SEA_WATER_DENSITY = 1025.0
KNOT = 1852 / 3600
YEAR_DAYS = 365.25
YEAR = YEAR_DAYS * 86400
FOOT = 0.3048
