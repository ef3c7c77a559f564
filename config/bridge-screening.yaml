# Which of several bridges to study first. The AIS is read once, however many bridges there are.
format: 1
title: Vessel collision screening of four bridges
seed: 1
synthetic: true                # remove this for real data, to get the real shoreline

sources:
  traffic: {kind: ais, path: ../data/raw/bridge-screening/traffic.csv.gz}   # or a glob, such as ais/*.csv.zst
  bridges: {kind: table, path: ../data/raw/bridge-screening/bridges.csv}
  piers: {kind: table, path: ../data/raw/bridge-screening/piers.csv}
  # For each bridge's age and road traffic, add the source below, `inventory: nbi` in the analysis,
  # and a column structure_number in bridges.csv.
  # nbi: {kind: bridges, path: MD24.txt}

analyses:
  portfolio:
    kind: bridge-screening
    traffic: traffic
    bridges: bridges
    piers: piers
    # These hold wherever a bridge's row says nothing else.
    importance: critical
    site:
      region: straight
      current: 1 kn
      cross_current: 0.2 kn
      density: low
