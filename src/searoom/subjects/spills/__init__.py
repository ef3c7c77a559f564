"""Ships and their oil, as the analyses of spills describe them."""
