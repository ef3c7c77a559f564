"""AIS: each file is ingested into a folder of Parquet tables, which `queries` reads."""
