"""Life-cycle loss of a bridge from earthquakes and floods."""
