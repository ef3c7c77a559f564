"""Which bridges to strengthen, how much and when."""
