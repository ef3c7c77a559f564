"""Ship hulls: loads, strength, ageing, inspection and routes. Moments are in MN·m, stresses in MPa, cracks in mm."""
