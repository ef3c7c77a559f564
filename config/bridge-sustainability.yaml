# A corroding two-span concrete bridge in an earthquake, after Dong (2016), chapter 2. The corrosion variables, closure
# times and unit costs are the thesis's. It gives neither the bridge's size and traffic nor its demands: those are assumed.
format: 1
title: An ageing bridge in an earthquake
seed: 1
sources:
  runs: {kind: table, path: ../data/raw/bridge-sustainability/demands.csv, origin: Synthetic}
analyses:
  worked:
    kind: bridge-sustainability
    defaults: dong-2016   # the thesis's prices, repair ratios, downtimes and ageing
    title: With a stated demand model
    bridge: &bridge {length: 60 m, width: 12 m, daily_traffic: 20000 /d, detour_length: 2.9 km}
    materials: &materials {concrete: 600 m3, steel: 10 m3}
    pga: 0.5 g
    age: 50 yr
    fragility:
      demand: {log_intercept: 1.6, slope: 1.0, dispersion: 0.5}   # or `hazus: {class: HWB5}`, with `sa1` for `pga`
  ageing:
    kind: bridge-sustainability
    defaults: dong-2016   # the thesis's prices, repair ratios, downtimes and ageing
    title: With demands by age and scour
    bridge: *bridge
    materials: *materials
    pga: 0.5 g
    age: 60 yr
    demands: runs   # or an `oscillator` on your accelerograms
    corrosion: {bar_diameter: 32 mm}   # its chance of spalling weights the table's intact and spalled rows
    cases:
      scoured: {scour: 2 m}
      stronger shaking: {pga: 0.8 g}
