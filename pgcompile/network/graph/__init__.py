"""A graph in arrays, and how it is read from networkx."""
