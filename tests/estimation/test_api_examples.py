"""The examples in the docstrings of `estimation.api` give what they show."""

import doctest

from estimation import api


def test_the_examples_run():
    outcome = doctest.testmod(api)
    assert outcome.attempted > 0
    assert outcome.failed == 0
