"""The parts of a report that every study has, whatever its analyses."""
