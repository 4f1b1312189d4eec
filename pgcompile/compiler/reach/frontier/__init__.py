"""The states of a frontier, and the table that numbers them."""
