# Two ships and a straight coast: small enough to check by hand. The example new-york-harbor runs on real tracks.
format: 1
title: Accidents and oil outflow off a straight coast
subtitle: A laden tanker, a crossing freighter, and twenty minutes of tracks
synthetic: true
seed: 1

sources:
  traffic: {kind: ais, path: ../data/raw/traffic-risk-profile/ais.csv}
  coast: {kind: layer, path: ../data/raw/traffic-risk-profile/coast.geojson}
  vessels: {kind: table, path: ../data/raw/traffic-risk-profile/vessels.csv}

analyses:
  profile:
    kind: traffic-risk-profile
    traffic: traffic
    area: [-30.02, -0.07, -29.88, 0.075]      # [west, south, east, north]
    origin: [-30, 0]                          # a corner of the grid; by default the middle of the area
    focus: {classes: [tanker]}                # whose risk is studied
    obstacles: {land: coast}                  # without this, the installed shoreline; also `shoals` and `structures`
    ship_register: vessels                    # optional: hull, cargo and fuel by MMSI
    accidents:                                # among the focus vessels in this area; without it, shares only
      collision: {rate: 0.05 /yr}
      grounding: {count: 1, period: 11 yr}
    encounters: {weighting: equal}            # as published; by default a closer pass counts for more
    outflow: {residuals: false, fuel: false}  # for the check by hand; both are true by default
    zones:
      Crossing: {box: [-30.015, -0.02, -29.935, 0.02]}
      Coast: {box: [-29.93, -0.065, -29.9, 0.07]}
    cases:                                    # each keeps the calibration of the base case
      twice the traffic: {more_traffic: [{factor: 2, shift: 1 min}]}
      limit of 8 knots: {speed_limits: [{speed: 8 kn}]}
      tethered escort: {tethered: {classes: [tanker]}}
