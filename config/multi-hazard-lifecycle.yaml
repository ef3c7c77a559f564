# The life-cycle loss of a river bridge, after Dong (2016), chapter 4.
format: 1
title: Earthquakes and floods over a bridge's life
seed: 1
sources:
  fishkill:
    kind: peak-flows
    path: ../data/raw/multi-hazard-lifecycle/fishkill_creek_peaks.csv
    origin: US Geological Survey, in Bulletin 17B
analyses:
  # The thesis's bridge and its published losses. The discount rate and the recurrence's dispersion are assumed.
  worked:
    kind: multi-hazard-lifecycle
    title: From published losses
    asset: Dong's bridge
    bridge: {length: 36 m, width: 8 m, daily_traffic: 19750 /d, detour_length: 2 km}
    horizon: 75 yr
    discount_rate: 0.02
    compounding: continuous
    flood:
      scenarios:   # each may give its `flow`, or a `regression` on the basin, in place of its loss
        - {return_period: 100 yr, loss: 4633000 USD, failure_probability: 0.110}
        - {return_period: 200 yr, loss: 5852000 USD, failure_probability: 0.242}
        - {return_period: 500 yr, loss: 7251000 USD, failure_probability: 0.4353}
    earthquake:
      fault: &fault {length: 191 km, width: 11 km, slip_rate: 27 mm/yr, elapsed: 113 yr, recurrence_dispersion: 0.6}
      loss: {constant: 6644000 USD, linear: -4846 USD/yr, quadratic: 294.9 USD/yr2}
    cases:
      more frequent floods: {climate.return_period_factor: 0.75}
  # An imagined bridge, computed all the way: a real gauge, the thesis's fault and soil, and an assumed site.
  gauged:
    kind: multi-hazard-lifecycle
    defaults: dong-2016   # without it, an earthquake has the repair ratios and restoration of Hazus
    title: From a gauge and a fault
    asset: Imagined bridge
    bridge: {length: 36 m, width: 8 m, daily_traffic: 19750 /d, detour_length: 2 km}
    gauge: {peaks: fishkill, regional_skew: 0.6, regional_skew_error: 0.302, round_skew: true}
    flood:
      channel: {width: 34 m, roughness: 0.035, slope: 0.002}   # or a `rating` table
      pier: {width: 1.2 m}
      soil: sand
      deck: {clearance: 7 m, thickness: 2 m}
      contraction: {opening: 24 m, grain_size: 30 mm}
      foundation:
        embedment: 11 m
        vertical: {load: 444 kN, side_friction: 32 kPa, tip_pressure: 360 kPa}
        lateral: {friction_angle: 40 deg, unit_weight: 17 kN/m3}
    earthquake: {fault: *fault, distance: 6 km, vs30: 400 m/s, shaking_scatter: true}
    fragility:
      hazus: {class: HWB10, spans: 2}
      ageing: {}   # Dong's law: a quarter of the strength is gone at 75 years
    cases:
      larger floods: {climate.flow_factor: 1.2}
      deeper pile: {flood.foundation.embedment: 13 m}
