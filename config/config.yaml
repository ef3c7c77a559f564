# What `make report`, plain `snakemake` and a bare `searoom run` build. Paths are relative to the checkout's root.
results: results
studies:
  - config/bridge-collision.yaml
  - config/key-bridge.yaml
  - config/new-york-harbor.yaml
  - config/regional.yaml
