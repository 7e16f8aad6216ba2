"""OSC feedback: which surfaces are there, and the values that are sent back to them."""
