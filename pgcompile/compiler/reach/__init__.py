"""The engine for reachability formulas: recognise, decompose, tabulate, minimise, emit."""
