"""A formula's whole truth table as one integer: brute force for up to about 20 variables."""


class TruthTable:
    def __init__(self, formula):
        size = 1 << formula.num_vars
        everything = (1 << size) - 1
        # Bit r of a literal's column is its value in the assignment numbered r.
        self.columns = {}
        for variable in range(1, formula.num_vars + 1):
            run = 1 << (variable - 1)
            column, period = (1 << run) - 1, 2 * run
            while period < size:
                column, period = column | column << period, 2 * period
            self.columns[-variable], self.columns[variable] = column, everything ^ column
        self.rows = everything
        for clause in formula.to_pysat().clauses:
            satisfied = 0
            for literal in clause:
                satisfied |= self.columns[literal]
            self.rows &= satisfied
        for hidden in set(range(1, formula.num_vars + 1)) - set(formula.shown):
            self.rows = (self.rows | self.rows >> (1 << (hidden - 1))) & self.columns[-hidden]

    def count(self, assume=()):
        rows = self.rows
        for literal in assume:
            rows &= self.columns[literal]
        return rows.bit_count()
