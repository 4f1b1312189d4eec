"""Test the limit of an index without the gigabytes that it takes to reach it."""

import pytest

import pgcompile as pg


def least_limit(module, name, call, expected, message):
    """Bisect for the least value of a module's limit that `call` fits in.

    Every try must give `expected`, or an error with `message`. The last two are the limit itself
    and one less.
    """
    refused, enough = 0, getattr(module, name)
    with pytest.MonkeyPatch.context() as patch:
        while enough - refused > 1:
            limit = min((refused + enough) // 2, 4 * refused + 1)
            patch.setattr(module, name, limit)
            try:
                assert call() == expected
                enough = limit
            except pg.LimitExceeded as error:
                assert message in str(error)
                refused = limit
    assert refused, "the limit was never met"
    assert call() == expected
    return enough
