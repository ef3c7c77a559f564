"""The fatigue reliability of welded details, updated by inspections."""
