# Screening from published counts: how often a large ship would have struck the Key Bridge's main piers.
# No resistance is known, so collapse is not assessed.
format: 1
title: Ship collision screening, Francis Scott Key Bridge
subtitle: Baltimore, as the bridge stood before March 2024
seed: 1
notes:
  - >-
    Counts, piers and dolphins are quoted from the Johns Hopkins University Key Bridge project (Shields et al., March 2025,
    CC BY-SA 4.0). It publishes 0.0205 collisions a year, because its calculation credits each dolphin to the next pier.
    Here each dolphin shields the pier that it is listed with. The speed of 8 knots is assumed.

sources:
  piers:
    kind: table
    path: ../data/raw/key-bridge/piers.csv
    origin: Johns Hopkins University Key Bridge project
    licence: CC BY-SA 4.0
  dolphins:
    kind: table
    path: ../data/raw/key-bridge/dolphins.csv
    origin: Johns Hopkins University Key Bridge project
    licence: CC BY-SA 4.0
  fleet:
    kind: table
    path: ../data/raw/key-bridge/fleet.csv
    origin: Johns Hopkins University Key Bridge project, from MarineCadastre AIS of 2018 to 2023
    licence: CC BY-SA 4.0

analyses:
  crossing:
    kind: bridge-collision
    asset: Francis Scott Key Bridge
    importance: critical
    piers: piers
    dolphins: dolphins
    fleet: fleet
    # [longitude, latitude]. Piers and paths are measured from the start.
    gate: {start: [-76.533714, 39.21283], end: [-76.5206, 39.22287]}
    # The published study makes no correction for the site, and counts a pier however far it is from the path.
    site: {region: straight, current: 0 kn, cross_current: 0 kn, density: low}
    conventions: {cut_off: false}
