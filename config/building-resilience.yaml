# A three-storey steel frame, fixed and base-isolated, after Dong (2016), chapter 6. The components, the collapse medians
# and the occupants are the thesis's. Most demands, the collapse dispersion and the cost and CO2 of rebuilding are assumed.
format: 1
title: A conventional and a base-isolated building
seed: 1
sources:
  demands: {kind: table, path: ../data/raw/building-resilience/demands.csv, origin: Mostly assumed}
  components: {kind: table, path: ../data/raw/building-resilience/components.csv, origin: "Dong (2016)"}
  materials: {kind: table, path: ../data/raw/building-resilience/materials.csv, origin: "Dong (2016)"}
analyses:
  frames:
    kind: building-resilience
    demands: demands   # or `screening`, with an oscillator on your accelerograms
    records: [El Centro]   # several are averaged
    components: components
    materials: materials
    designs:   # the table's two joints are alternatives
      conventional:
        omit: [wufw_connection]
        collapse: {median: 2.39 g, dispersion: 0.2}   # 0.2 fits the thesis's results; 0.4 or more is usual
      isolated:
        omit: [rbs_connection]
        collapse: {median: 1.93 g, dispersion: 0.2}
    rebuilding: {cost: 15000000 USD, time: 1.95 yr, co2: 2000 t}
    occupants:
      count: 133
      # No damage, immediate occupancy, life safety, collapse prevention, collapse. These come close to the thesis's
      # losses; the rates that it prints do not.
      death_rates: [0, 0.00001, 0.0001, 0.01, 0.2]
    repair: {workers_per_floor: 15, daily_loss: 2880 USD/d}
    cases:
      Kobe: {records: [Kobe]}
