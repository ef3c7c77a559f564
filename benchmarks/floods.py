"""One fit by Bulletin 17C, without its bootstrap: of a record with dry years, and of one of 2,000 years."""

from functools import partial
from timeit import repeat

from benchmarks.common import show
from searoom.models.floods.bulletin17c import fit_peaks
from searoom.validation.cases.floods import ORESTIMBA, american_river, river

if __name__ == "__main__":
    for name, record in (("Orestimba Creek", river(ORESTIMBA)), ("American River", american_river())):
        show(f"One fit, {name}", min(repeat(partial(fit_peaks, record), number=1, repeat=3)), "s", at_most=0.2)
