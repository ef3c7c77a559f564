# From AIS, drawn legs and a grid of depths to accidents a year, by IWRAP's method.
# For an IWRAP model, give a source of `kind: iwrap` and write `model:` in place of `traffic:` and `legs:`.
format: 1
title: Collisions, groundings and allisions in a sound
subtitle: A main route with a bend, a ferry crossing, and four changes to them
synthetic: true
seed: 1

sources:
  traffic: {kind: ais, path: ../data/raw/waterway-legs/ais.csv}
  legs: {kind: layer, path: ../data/raw/waterway-legs/legs.geojson}
  depths: {kind: ascii-grid, path: ../data/raw/waterway-legs/depths.asc, positive: up}
  platform: {kind: layer, path: ../data/raw/waterway-legs/platform.geojson}

analyses:
  sound:
    kind: waterway-legs
    asset: The sound
    traffic: traffic
    legs: legs                 # leave it out to have legs proposed from the tracks
    depths: depths             # or a layer of depth areas or soundings
    shoreline: false           # the grid holds the only land here
    structures: platform
    water_level: 0.5 m         # above chart datum; or `water_levels:` with a record of the tide
    drift_from: {north: 1, north-east: 1, east: 1, south-east: 1, south: 2, south-west: 3, west: 4, north-west: 2}
    accidents:
      collision: {count: 1, period: 20 yr}
    cases:
      wind farm:
        new_structures:
          Wind farm:
            outline: [[-29.981, 45.0117], [-29.9302, 45.0117], [-29.9302, 45.0387], [-29.981, 45.0387]]
            spacing: 900 m
            diameter: 10 m
      separation scheme:
        lanes: [{legs: [West, Narrows, East], offset: 400 m, sd: 120 m}]
      tankers north of the platform:
        rerouting: [{from_legs: [West], via: [[-30.0888, 45.0235]], ship_types: [Oil products tanker]}]
      30 % more cargo ships:
        growth: [{factor: 1.3, ship_types: [General cargo ship]}]

  tanker-groundings:
    kind: oil-outflow
    title: Oil outflow from powered groundings of tankers
    asset: The sound
    accident: grounding
    frequency: {result: sound.powered_grounding_frequency.oil_products_tanker}
    ship: {layout: DH40}
    speed: 12 kn
