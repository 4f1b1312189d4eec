"""Components, and the numbers that the caller gives for them."""
