"""One structure: its ageing, its response to shaking, its foundation and its recovery."""
