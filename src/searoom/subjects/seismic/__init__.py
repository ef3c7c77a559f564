"""What the analyses of earthquakes and road networks share."""
