# Shipping containers against a pier in a narrow channel: the example of Brown (2021), chapter 6.
# The site and the containers are the thesis's; the target probability is assumed.
format: 1
title: Containers against a pier
seed: 1
analyses:
  containers:
    kind: debris-impact
    channel_width: 30 m
    lane: {offset: 0 m, sd: 20 m}   # a normal curve, cut at the banks
    piers:
      middle: {offset: 0 m, width: 3 m}   # from the middle of the channel; add more piers by name
    return_period: 80 yr   # or a record, {events: 2, period: 100 yr}, or classes of `floods`
    speed: {distribution: lognormal, mean: 7 m/s, sd: 2 m/s}
    debris:   # one piece of each in an event, broadside; see `count` and `angle`
      20 ft:
        length: 6.1 m
        mass: {distribution: lognormal, mean: 13150 kg, sd: 2000 kg}
        empty_mass: 2270 kg
        stiffness: {distribution: lognormal, mean: 42900 kN/m, sd: 2000 kN/m}
      40 ft:
        length: 12.2 m
        mass: {distribution: lognormal, mean: 17240 kg, sd: 2000 kg}
        empty_mass: 3810 kg
        stiffness: {distribution: lognormal, mean: 29800 kN/m, sd: 2000 kN/m}
    threshold: 5000 kN
    horizon: 1 yr
    target_probability: 0.001   # gives the design force and the verdict
    jam:
      debris: 20 ft
      count: 50
      draught: 0.914 m
      water_speed: {distribution: lognormal, mean: 10 m/s, sd: 2 m/s}
    cases:
      with a boom:   # mitigation: a boom stops four pieces in five
        debris: {20 ft: {stopped: 0.8}, 40 ft: {stopped: 0.8}}
      fifty years: {horizon: 50 yr}
