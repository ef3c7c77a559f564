"""Gates, grids, projections and the shoreline."""
