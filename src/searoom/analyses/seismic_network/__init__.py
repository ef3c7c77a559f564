"""What earthquakes cost a network of bridges."""
