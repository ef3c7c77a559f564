# Collisions built from their causes, at two invented bridges. The rates are IWRAP's, and the tanker is the published
# KVLCC2 (Yasukawa and Yoshimura 2015). Everything else is assumed.
format: 1
title: Powered and drifting collisions
seed: 1
synthetic: true
sources:
  inland piers: {kind: table, path: ../data/raw/powered-and-drifting/inland_piers.csv}
  inland fleet: {kind: table, path: ../data/raw/powered-and-drifting/inland_fleet.csv}
  drift rose: {kind: table, path: ../data/raw/powered-and-drifting/drift_rose.csv}
  estuary piers: {kind: table, path: ../data/raw/powered-and-drifting/estuary_piers.csv}
  estuary fleet: {kind: table, path: ../data/raw/powered-and-drifting/estuary_fleet.csv}
analyses:
  inland:
    kind: powered-and-drifting
    title: An inland pier
    piers: inland piers
    fleet: inland fleet   # or `traffic` and a `gate`, to take the lanes from AIS
    approach: 2000 m
    drift_rose: drift rose   # or `weather`, or a `buoy` source
    powered:
      turns:
        - {direction: upbound, distance: 800 m, aim: 70 m}   # carried on, the old track passes 20 m from the pier
    drifting: {blackout_rate: 1 /yr}
    compare_with: aashto

  tanker:
    kind: powered-and-drifting
    title: A tanker's blackout
    asset: Estuary bridge
    piers: estuary piers
    fleet: estuary fleet
    gate: {start: [-40.0, 30.0], end: [-39.98964, 30.0]}   # puts the sensitive area on a map
    approach: 5000 m
    weather:
      - {probability: 1, wind: 15 m/s, wind_from: 270 deg, current: 0.5 m/s, current_to: 0 deg}
    drifting: {blackout_rate: 1 /yr}
    simulation:
      horizon: 30 min
      ships:
        KVLCC2:
          hull: kvlcc2   # or give length, beam, draught and block_coefficient
          speed: 4 m/s
          wind_type: tanker_loaded
          front_area: 1161 m2
          side_area: 4258 m2
          astern_force: 1.5 MN

  aashto:
    kind: bridge-collision
    title: The inland pier by Method II
    asset: Inland bridge
    importance: typical
    piers: inland piers
    fleet: inland fleet
    site: {region: transition, bend: 5 deg, current: 1.2 m/s, cross_current: 0 kn, density: low}
