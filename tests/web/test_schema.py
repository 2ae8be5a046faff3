"""Requests that schemathesis makes from the API's own schema. `ERPPLAN_EXAMPLES=100` makes it a long run."""

import os

import schemathesis
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance, status_code_conformance

EXAMPLES = int(os.environ.get("ERPPLAN_EXAMPLES", 3))
CHECKS = [not_a_server_error, status_code_conformance, response_schema_conformance]


def test_no_request_meets_a_server_error(company, monkeypatch):
    monkeypatch.setattr(company.desk.replanner, "start", lambda name, force: None)
    schema = schemathesis.openapi.from_dict(company.ask(None, "openapi.json"))
    orders = [order["order_id"] for order in company.ask("ada", "orders")["results"]]
    modes = list(schemathesis.GenerationMode)[: 1 if EXAMPLES < 10 else 2]  # wrong requests are slow to make
    headers, statuses = {"authorization": f"Bearer {company.tokens['ada']}"}, set()
    operations = [result.ok() for result in schema.get_all_operations()]
    # Those that leave an order proposed come first, so that they find one.
    for operation in sorted(operations, key=lambda each: not each.path.endswith(("preview", "edit"))):

        @settings(max_examples=EXAMPLES, phases=[Phase.generate])
        @given(st.one_of([operation.as_strategy(mode) for mode in modes]), st.sampled_from([*orders, None]))
        def check(case, order):
            if order and "order_id" in (case.path_parameters or {}):
                case.path_parameters["order_id"] = order
            statuses.add(case.call_and_validate(base_url=company.url, headers=headers, checks=CHECKS).status_code)

        check()
    assert {200, 404, 409, 422} <= statuses
