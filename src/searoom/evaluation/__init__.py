"""What every analysis takes and gives, and the sampling, sweeps and cases around it."""
