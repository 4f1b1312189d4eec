"""A system's circuit, evaluated for one row of weights or for many."""
