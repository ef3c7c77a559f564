"""The route that best balances structural risk, fatigue, time and CO2."""
