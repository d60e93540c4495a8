import pytest

from failsight.model.problems import with_article
from tests.support import error_of


@pytest.mark.parametrize("phrase", ["a gate", "an event tree", "an architecture", "an FMECA", "a CSV file"])
def test_the_article_fits_the_noun(phrase):
    assert with_article(phrase.partition(" ")[2]) == phrase


def test_messages_take_the_article():
    text = """
        components: {A: {probability: 0.1}}
        event_trees: {fire: {sequences: {bad: {fails: [A]}}}}
        gates: {top: {or: [A, fire]}}
    """
    assert "'fire' is an event tree, but must be" in error_of(text)
