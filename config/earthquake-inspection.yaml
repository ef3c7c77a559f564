# The order in which to inspect 32 bridges after an earthquake. The place, the bridges and the ShakeMap are synthetic.
format: 1
title: Bridge inspection after an earthquake near a harbour town
seed: 1
synthetic: true   # draws no real shoreline
sources:
  # For a real event, its ShakeMap's grid.xml. List uncertainty.xml beside it to widen the fragility curves.
  shaking: {kind: shakemap, path: ../data/raw/earthquake-inspection/grid.xml, origin: Synthetic}
  # Or `kind: bridges`, with a state's file of the National Bridge Inventory.
  bridges: {kind: table, path: ../data/raw/earthquake-inspection/bridges.csv, origin: Synthetic}
analyses:
  inspection:
    kind: earthquake-inspection
    shakemap: shaking
    bridges: bridges
    component_factor: 1   # the map's larger horizontal component, as it stands
    cases:
      Geometric mean of the components: {component_factor: 0.85}
