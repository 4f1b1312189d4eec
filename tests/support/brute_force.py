"""Answers by enumeration, which share nothing with the package."""

from itertools import product
from math import prod


def models(formula):
    """The formula's models, each a tuple with one literal for each shown variable."""
    clauses, shown = formula.clauses, formula.shown
    choices, taken = [], 0
    for weights in formula.distributions:
        values = range(taken + 1, taken + len(weights) + 1)
        choices.append([[v if v == true else -v for v in values] for true in values])
        taken += len(weights)
    choices += [[[v], [-v]] for v in shown if v > taken]
    hidden = sorted({abs(literal) for clause in clauses for literal in clause} - set(shown))
    found = []
    for picks in product(*choices):
        model = tuple(literal for pick in picks for literal in pick)
        open_clauses = [set(clause) for clause in clauses if set(model).isdisjoint(clause)]
        for rest in product(*[(v, -v) for v in hidden]):
            if not any(clause.isdisjoint(rest) for clause in open_clauses):
                found.append(model)
                break
    return found


def model_weight(formula, model):
    values = [weight for weights in formula.distributions for weight in weights]
    weights = formula.weights | dict(enumerate(values, 1))
    return prod(weights.get(literal, 1) for literal in model)


def weighted_count(formula):
    return sum(model_weight(formula, model) for model in models(formula))
