"""The engineering, by subject: arrays in, arrays out, SI, no I/O."""
