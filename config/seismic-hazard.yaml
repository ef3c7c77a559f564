# Shaking at three sites, from a catalog of faults and a catalog of earthquakes. The place and both files are synthetic.
format: 1
title: Seismic hazard of a harbour town
seed: 1
synthetic: true   # draws no real shoreline
sources:
  faults: {kind: faults, path: ../data/raw/seismic-hazard/faults.geojson, origin: Synthetic}
  earthquakes: {kind: earthquakes, path: ../data/raw/seismic-hazard/earthquakes.csv, origin: Synthetic}
analyses:
  hazard:
    kind: seismic-hazard
    intensity: PGA               # or Sa(1.0), which Hazus bridge classes need
    ground_motion: boore-2014
    vs30: 400 m/s
    sites:
      Harbour bridge: [-30.05, 40.0]
      Viaduct: [-29.75, 40.05]
      Hospital: {position: [-29.9, 40.3], vs30: 560 m/s}
    fault_catalog: faults        # rates by moment balance, from each fault's slip rate
    earthquake_catalog:          # declustered and fitted, for the earthquakes off those faults
      source: earthquakes
      border: [[-31, 39.25], [-29, 39.25], [-29, 40.75], [-31, 40.75]]
      completeness: {3.0: 1990, 4.0: 1965, 4.5: 1940}   # leave it out to have the periods found
      end: 2025
      max_magnitude: 6.5         # larger ones are the faults' to give
    return_periods: [475 yr, 2475 yr]
    fields: 100                  # writes fields.csv: correlated shaking at the sites, with yearly rates
    cases:
      With hanging-wall effects: {ground_motion: chiou-youngs-2014}
