"""Every number that users type has a unit and a plausible range."""

from tests.schema.declared import PAGE, declared, page


def test_every_numeric_key_declares_its_measure():
    lacking = [f"{model.__name__}.{key}" for model, key, found in declared() if None in found]
    assert lacking == [], "annotate each with a Measure of logictree_models.units; PURE if it has no unit"


def test_the_manuals_table_is_current():
    assert PAGE.read_text("utf-8") == page(), "run: python -m tests.schema.declared"
