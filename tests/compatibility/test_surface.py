"""What worked against the first release still does: requests, commands and Python."""

import copy
import os
from functools import reduce
from operator import getitem

import pytest

import leveller as library
from app.settings import HttpSettings
from tests.app.serving import client_of
from tests.compatibility import observing
from tests.compatibility.comparing import losses, narrowings
from tests.compatibility.fixtures import load

SERVICES = load("requests")
COMMANDS = load("commands")
PYTHON = load("python")
OPENAPI = load("openapi")


def lost_answers(client, requests):
    answers = observing.answers(client, requests)
    return [
        loss
        for number, (request, answer) in enumerate(zip(requests, answers, strict=True))
        for loss in losses(request["answer"], answer, f"{number} {request['send']} ")
    ]


def test_requests_to_a_service_that_solves(solving):
    assert lost_answers(solving, SERVICES["solving"]["requests"]) == []


def test_requests_to_a_service_with_keys_and_limits(tmp_path):
    with client_of(tmp_path, **SERVICES["guarded"]["settings"]) as client:
        assert lost_answers(client, SERVICES["guarded"]["requests"]) == []


@pytest.mark.parametrize("line", COMMANDS)
def test_commands(leveller, line):
    observing.write_inputs()
    assert losses(COMMANDS[line], observing.outcome(leveller, line)) == []


@pytest.mark.parametrize("case", load("settings"), ids=["defaults", "all set"])
def test_settings(monkeypatch, case):
    monkeypatch.setattr(os, "environ", case["variables"])
    old, new = dict(case["read"]), HttpSettings().model_dump(mode="json")
    # A limit that rises refuses nothing that was taken.
    assert new["max_json_values"] >= old.pop("max_json_values")
    assert losses(old, new) == []


@pytest.mark.parametrize("name", PYTHON)
def test_python_names_and_signatures(name):
    old, new = PYTHON[name], observing.interface(getattr(library, name))
    assert losses(old, new) == []
    for parameter in new.get("parameters", {}).keys() - old.get("parameters", {}):
        assert "default" in new["parameters"][parameter]


def test_openapi_has_lost_nothing(tmp_path):
    with client_of(tmp_path, workers=0, api_keys="key", quick=True) as client:
        lost = narrowings(OPENAPI, client.get("/openapi.json").json())
    # OpenAPI 3.1 has no such keyword, so it made the whole document invalid.
    events = "/paths//jobs/{id}/events/get/responses/200/content/text/event-stream"
    assert lost == [f"{events}/itemSchema is gone"]


@pytest.mark.parametrize(
    ("schema", "change", "narrower"),
    [
        ("Task", {"properties": {}}, True),
        ("Task", {"required": ["id", "duration"]}, True),
        ("Task", {"required": []}, False),
        ("Job", {"required": []}, True),
        ("Link/properties/lag", {"maximum": 5}, True),
        ("Link/properties/lag", {"maximum": 10**12}, False),
        ("Link/properties/lag", {"default": 1}, True),
        ("Link/properties/type", {"enum": ["FS"]}, True),
        ("Link/properties", {"calendar": {"type": "string"}}, False),
        ("Task/properties/name", {"anyOf": [{"type": "null"}]}, True),
        ("Task/properties/name", {"minLength": 1}, True),
        ("Resource/properties/capacity", {"anyOf": [{}, {"type": "null"}]}, False),
    ],
)
def test_the_comparison_tells_a_narrowing_from_an_addition(schema, change, narrower):
    changed = copy.deepcopy(OPENAPI)
    reduce(getitem, schema.split("/"), changed["components"]["schemas"]).update(change)
    assert bool(narrowings(OPENAPI, changed)) == narrower
