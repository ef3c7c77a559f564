"""Synthetic accelerograms and demands. `python -m tests.structures.synthetic` rewrites those of the examples."""

from pathlib import Path

import numpy as np

RAW = Path(__file__).parents[2] / "data" / "raw"


def at2(values, step, title):
    rows = (" ".join(f"{value:.4f}" for value in values[start : start + 10]) for start in range(0, len(values), 10))
    header = [
        "SYNTHETIC RECORD",
        title,
        "ACCELERATION TIME SERIES IN UNITS OF G",
        f"NPTS= {len(values)}, DT= {step} SEC",
    ]
    return "\n".join([*header, *rows]) + "\n"


def record(seed, count=750, step=0.02):
    """White noise through the Kanai-Tajimi and Clough-Penzien filters, under an envelope, at a PGA of 0.4 g."""
    rng = np.random.default_rng(seed)
    frequency, time = np.fft.rfftfreq(count, step), step * np.arange(count)
    soil, low = 1j * frequency / rng.uniform(1.5, 3.0), 1j * frequency / 0.25
    spectrum = np.fft.rfft(rng.standard_normal(count)) * (1 + 1.2 * soil) / (1 + 1.2 * soil + soil**2)
    noise = np.fft.irfft(spectrum * low**2 / (1 + 1.2 * low + low**2), count)
    motion = noise * (time / 3) ** 2 * np.exp(-2 * time / 3)
    return at2(0.4 * motion / abs(motion).max(), step, f"Synthetic {seed}")


def demand_table(seed=1):
    """ln(ductility) = a + ln(PGA) + noise, with a rising in age, scour and spalling."""
    rng = np.random.default_rng(seed)
    pgas, noise = np.geomspace(0.15, 1.2, 12), 0.45 * rng.standard_normal(12)
    rows = ["age_yr,scour_m,cover,record,pga_g,ductility"]
    for age in (0, 25, 50, 75):
        for scour in (0, 2):
            for cover, added in (("intact", 0.0), ("spalled", 0.12)):
                ductility = pgas * np.exp(1.35 + 0.002 * age + 2e-5 * age**2 + 0.1 * scour + added + noise)
                rows += [f"{age},{scour},{cover},R{n + 1},{pgas[n]:.3f},{ductility[n]:.3f}" for n in range(12)]
    return "\n".join(rows) + "\n"


if __name__ == "__main__":
    (RAW / "bridge-sustainability" / "demands.csv").write_text(demand_table())
    for number in range(1, 8):
        (RAW / "aftershock-resilience" / f"synthetic-{number}.AT2").write_text(record(number))
