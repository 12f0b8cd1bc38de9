"""A plan's draft and its stored document tell the same."""

import pytest

from pmf_core.pipeline.extract.from_plant import extract_modules
from pmf_core.pipeline.validate.step import validate
from pmf_core.plant.builtin import replace_tables
from pmf_core.plant.example import example_plant, faulty_modules
from pmf_core.results.plans.documents import read_inputs


@pytest.fixture
def settings(lite):
    replace_tables(lite.settings, [*example_plant(40, lines=30, changes=False), *faulty_modules()])
    return lite.settings


def batches(settings):
    snapshot = extract_modules(settings)
    found = [validate(boms, settings.effort) for boms in snapshot.batches()]
    snapshot.close()
    return found


def test_a_draft_says_what_its_document_says(settings, lite):
    lite.add_module("ODD", {"package": None}, {"part": "can", "package": "SHIELD-A7"})
    drafts = [draft for batch in batches(settings) for draft in batch.drafts]
    assert sum(len(draft.unknown) for draft in drafts) >= 3
    for draft in drafts:
        inputs = read_inputs(draft.document)
        assert (list(draft.problems), draft.is_sound) == (inputs.all_problems, inputs.is_sound)
        assert list(draft.unknown) == [part._replace(designators=None) for part in inputs.unknown]
        assert draft.is_valid == all(problem.severity != "error" for problem in draft.problems)
