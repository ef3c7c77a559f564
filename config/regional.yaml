# Every hazard of one invented estuary, from files in the agencies' formats. Each bridge is described once, under
# `assets`, and the analyses that name it meet in the report's risk register. Mill Bridge is assessed for four hazards.
format: 1
title: Regional risk report, Example Estuary
subtitle: Vessel collision, waterway accidents, debris, entanglement, earthquake and flood
seed: 1
synthetic: true
shoreline: land

sources:
  traffic: {kind: ais, path: ../data/raw/regional/AIS_*.csv.gz, origin: Synthetic}
  land: {kind: layer, path: ../data/raw/regional/land.geojson, origin: Synthetic}
  piers: {kind: table, path: ../data/raw/regional/piers.csv, origin: Assumed}
  mill_piers: {kind: table, path: ../data/raw/regional/mill_piers.csv, origin: Assumed}
  river_fleet: {kind: table, path: ../data/raw/regional/river_fleet.csv, origin: Assumed}
  landings: {kind: landings, path: ../data/raw/regional/landings.csv, origin: Synthetic}
  species: {kind: table, path: ../data/raw/whale-entanglement/species_to_gear.csv, origin: Assumed}
  cases: {kind: table, path: ../data/raw/regional/entanglements.csv, origin: Synthetic}
  faults: {kind: faults, path: ../data/raw/regional/faults.geojson, origin: Synthetic}
  quakes: {kind: earthquakes, path: ../data/raw/regional/earthquakes.csv, origin: Synthetic}
  inventory: {kind: bridges, path: ../data/raw/regional/bridges.txt, origin: Synthetic}
  river: {kind: peak-flows, path: ../data/raw/regional/peaks.rdb, origin: Synthetic}

assets:
  Narrows Bridge:
    inventory_id: EX-001
    importance: critical
    piers: piers
    gate: {start: [-130.0, 37.99279], end: [-130.0, 38.00721]}
  Mill Bridge:
    inventory_id: EX-002
    position: [-129.85199, 38.06757]
    length: 240 m
    width: 11 m
    daily_traffic: 9000 /d
    detour_length: 9 km
    channel_width: 200 m
    importance: typical
    piers: mill_piers          # one table for vessels, debris and scour
  Valley Bridge: {inventory_id: EX-003}
  Railway overpass: {inventory_id: EX-004}
  Salt Creek Bridge: {inventory_id: EX-005}
  North Creek Bridge: {inventory_id: EX-006}

analyses:
  vessels:
    kind: bridge-collision
    title: Vessel collision with Narrows Bridge
    asset: Narrows Bridge
    traffic: traffic
    tows: [{share: 1, long: 2}]
    site: {region: straight, current: 1.2 kn, cross_current: 0.2 kn, density: average, channel: [650 m, 950 m]}

  barges:
    kind: bridge-collision
    title: Barge collision with Mill Bridge
    asset: Mill Bridge
    fleet: river_fleet
    site: {region: straight, current: 1.5 kn, cross_current: 0 kn, density: low}

  waterway:
    kind: traffic-risk-profile
    title: Collisions, groundings and oil outflow
    asset: Estuary fairway
    traffic: traffic
    area: [-130.26, 37.93, -129.89, 38.05]
    cell: 500 m
    obstacles: {land: land}
    accidents:
      collision: {count: 3, period: 20 yr}
      grounding: {count: 5, period: 20 yr}

  logs:
    kind: debris-impact
    title: Flood debris at Mill Bridge
    asset: Mill Bridge
    lane: {sd: 60 m}
    return_period: 10 yr
    speed: {distribution: lognormal, mean: 2.5 m/s, sd: 0.6 m/s}
    debris:
      log:
        length: 12 m
        mass: {distribution: lognormal, mean: 2000 kg, sd: 800 kg}
        stiffness: 2400 kN/m
        count: 30
        force_cap: 1500 kN
    threshold: 500 kN
    horizon: 50 yr
    target_probability: 0.1

  whales:
    kind: whale-entanglement
    landings: landings
    species_to_gear: species
    presence: 0.5
    overlap: 0.6
    removal: 0.1
    gears:
      pots and traps: {loss: 0.19, records: ["*POT*"]}
      gillnets: {loss: 0.058, records: ["*GILLNET*"]}
      other: {loss: 0.1443, records: ["HOOK*"]}
    regions:
      Fishing grounds: {position: [-130.24, 38.03]}
    records: {source: cases, unidentified: ["UNIDENTIFIED*"]}

  shaking:
    kind: seismic-hazard
    intensity: Sa(1.0)
    vs30: 400 m/s
    site_table: inventory
    fault_catalog: faults
    earthquake_catalog: {source: quakes, max_magnitude: 6.5, spacing: 5 km}

  earthquake:
    kind: seismic-network
    hazard: shaking
    bridges: inventory
    year: 2025

  flood:
    kind: multi-hazard-lifecycle
    title: Flood scour at Mill Bridge
    asset: Mill Bridge
    horizon: 50 yr
    gauge: {peaks: river}
    flood:
      channel: {roughness: 0.035, slope: 0.0005}
      soil: sand
      deck: {clearance: 9 m, thickness: 2 m}
      foundation: {embedment: 6.5 m}
