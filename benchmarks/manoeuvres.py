"""10,000 turns of KVLCC2 as one batch, against shipmmg one at a time.

The two differ in their wake formulas, so each one's error is taken against its own converged solution: the greatest
distance between final positions. shipmmg gets the loosest tolerance at which it is as accurate as searoom.
"""

import json

import numpy as np

from benchmarks.common import best_seconds, measure, show, side_python
from searoom.models.manoeuvring import runs, ships

RUNS, SAMPLE, DURATION = 10_000, 20, 600.0
CONTENDER = """
import json, sys, time
import numpy as np
from shipmmg.mmg_3dof import Mmg3DofBasicParams, Mmg3DofManeuveringParams, simulate_mmg_3dof

c, cases, wanted, duration = json.loads(sys.argv[1])
L, d, mass = 320.0, 20.8, 1025 * 312600.0
added = 0.5 * 1025 * L * L * d
basic = Mmg3DofBasicParams(
    L, 58.0, d, 11.2, 9.86, mass, mass * (L / 4) ** 2, 112.5, 9.86 / 15.8, c["mx"] * added, c["my"] * added,
    c["Jz"] * added * L * L, c["f_alpha"], c["epsilon"], c["tR"], c["xR"] * L, c["aH"], c["xH"] * L,
    c["gammaR_neg"], c["gammaR_pos"], c["lR"], c["kappa"], c["tP"], c["w0"], c["xP"])
names = "k0 k1 k2 R0 Xvv Xvr Xrr Xvvvv Yv Yr Yvvv Yvvr Yvrr Yrrr Nv Nr Nvvv Nvvr Nvrr Nrrr".split()
hull, times = Mmg3DofManeuveringParams(*(c[name] for name in names)), np.linspace(0, duration, 301)

def ends(tolerance):
    found = []
    for surge, rudder, revolutions in cases:
        angles = np.sign(rudder) * np.minimum(abs(rudder), np.radians(1.76) * times)
        run = simulate_mmg_3dof(
            basic, hull, times, angles, np.full(301, revolutions), u0=surge, rtol=tolerance, atol=tolerance / 1e3)
        found.append(run.y[3:5, -1])
    return np.array(found)

exact = ends(1e-9)
for tolerance in 10 ** -np.arange(2, 9, 0.5):
    start = time.perf_counter()
    error = np.hypot(*(ends(tolerance) - exact).T).max()
    if error <= wanted:
        break
print(json.dumps([(time.perf_counter() - start) / len(cases), error]))
"""

if __name__ == "__main__":
    rng, ship = np.random.default_rng(1), ships.kvlcc2()
    surge, rudder = rng.uniform(4, 8, RUNS), np.radians(rng.uniform(10, 35, RUNS)) * rng.choice([-1, 1], RUNS)
    seconds, tracks = best_seconds(lambda: runs.turn(ship, surge, rudder, DURATION), 2)
    exact = runs.turn(ship, surge[:SAMPLE], rudder[:SAMPLE], DURATION, step=0.1)
    error = np.hypot(*(tracks.states[-1, :2, :SAMPLE] - exact.states[-1, :2])).max()
    revolutions = runs.trim(runs.Dynamics(ship, runs.Weather()), surge[:SAMPLE]).revolutions
    cases = np.column_stack([surge[:SAMPLE], rudder[:SAMPLE], revolutions]).tolist()
    arguments = json.dumps([dict(ship.coefficients), cases, error, DURATION])
    theirs, their_error = json.loads(measure([side_python("shipmmg", "shipmmg"), "-c", CONTENDER, arguments]).output)
    show(f"searoom, per run (error {error:.2g} m)", 1e3 * seconds / RUNS, "ms")
    show(f"shipmmg, per run (error {their_error:.2g} m)", 1e3 * theirs, "ms")
    show("Speed over shipmmg", theirs / (seconds / RUNS), at_least=50)
