# The worked examples of van de Wiel (2008), and then an accident of which less is known.
format: 1
title: Oil outflow from a 150,000 DWT tanker
subtitle: A published collision and grounding, and a meeting with a container ship
seed: 1

analyses:
  single-hull-collision:
    kind: oil-outflow
    title: The published collision
    accident: collision
    ship: {layout: SH150, displacement: 175000 t}      # SH40, SH150, DH40 or DH150
    speed: 5 kn
    other: {type: ship, length: 200 m, displacement: 50000 t, bow_half_angle: 25 deg}
    other_speed: 12 kn
    collision_angle: 135 deg   # 0 is overtaking, and 180 head-on
    impact_point: 0.7          # from the stern; leave it out to average over the length
    residuals: false           # as published; true, the default, adds the scatter of the damage
    fuel: false                # cargo tanks only
    cases:
      double hull: {ship.layout: DH150}

  single-hull-grounding:
    kind: oil-outflow
    title: The published grounding
    accident: grounding
    ship: {layout: SH150, displacement: 175000 t, draught: 16.76 m}
    speed: 8.1 kn
    rock: {depth: 15 m, apex_angle: 42 deg, tip_radius: 6.7 m, offset: 0.61}   # leave out what is not known
    volumes: grounding         # the smaller tanks with which the groundings were simulated
    residuals: false
    fuel: false
    cases:
      double hull: {ship.layout: DH150}

  meeting:
    kind: oil-outflow
    title: A part-laden tanker meets a container ship
    accident: collision
    ship: {length: 245 m, beam: 42 m, hull: double, cargo: crude, cargo_fill: 0.8}   # or `tanks:` for your own plan
    speed: 8 kn
    other: {type: ship, length: 260 m, beam: 32 m, displacement: 65000 t, bow_half_angle: 17 deg}
    other_speed: 12 kn
    collision_angle: 120 deg
    struck: either             # the container ship's fuel is at risk too
    cases:
      single hull: {ship.hull: single}
      both at 6 kn: {speed: 6 kn, other_speed: 6 kn}
