"""The states of a frontier, where they keep its vertices, and the table that numbers them."""
