"""The motion of a ship after an emergency, and the causes of a collision with a pier."""
