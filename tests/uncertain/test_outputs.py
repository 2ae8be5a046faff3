"""The files of a plan from history, and the commands that read them back."""

import json

import pandas as pd
import pytest

from erpplan.planning.building import build_sites
from erpplan.reporting.html.forecasts import forecast_data
from tests.support.cases import day, write_folder
from tests.support.histories import forecast_case, rows, steady, with_history
from tests.uncertain.cases import planned, tables

OWN = f"item,valid_from,valid_to,quantity\nA,{day(7)},{day(13)},700"


@pytest.mark.parametrize("name", ["forecast.csv", "Prognose.csv"])
def test_a_plan_written_into_its_source_keeps_the_users_forecast(tmp_path, run_command, name):
    (write_folder(tmp_path, tables(sold="")) / name).write_text(OWN)
    for _ in range(2):
        run_command("plan", tmp_path, "--solver", "mrp", "--out", tmp_path)
        assert pd.read_csv(tmp_path / "plan_forecast.csv")["quantity"].sum() == 700
        (warning,) = json.loads((tmp_path / "plan.json").read_text())["warnings"]
        assert warning.startswith(f"{name} is not a plan's file, so it stays")
    planned(sold="", demand=f"item,due_date,quantity\nA,{day(5)},1", solver="mrp").save(tmp_path)
    assert (tmp_path / name).read_text() == OWN
    assert not (tmp_path / "plan_forecast.csv").exists()


def test_a_plans_own_forecast_is_replaced_and_then_removed(tmp_path):
    for _ in range(2):
        planned(solver="mrp").save(tmp_path)
        assert [path.name for path in tmp_path.glob("*forecast*")] == ["forecast.csv"]
    planned(sold="", demand=f"item,due_date,quantity\nA,{day(5)},1", solver="mrp").save(tmp_path)
    assert not list(tmp_path.glob("*forecast*"))


@pytest.mark.parametrize("unmet", ["waits", "lost"])
def test_verify_and_explain_read_the_folder_and_the_workbook(tmp_path, run_command, unmet):
    given = tables(offers="item,supplier,unit_price,lead_days\nA,S,10,7", stock="item,quantity\nA,20")
    given["settings"].loc[9] = ["unmet_demand", unmet]
    source, out, book = write_folder(tmp_path / "in", given), tmp_path / "out", tmp_path / "plan.xlsx"
    run_command("plan", source, "--iterations", "5", "--out", out, "--write", book)
    total = json.loads((out / "plan.json").read_text())["cost"]["total"]
    for plan in (out, book):
        assert f"{total:,.2f}" in run_command("verify", source, plan)
    assert "of the forecast" in run_command("explain", source, out, "A")
    sheet = pd.read_excel(book, "forecast", engine="calamine")
    assert sheet["quantity"].tolist() == pd.read_csv(out / "forecast.csv")["quantity"].tolist() != []


def test_the_chart_has_the_users_forecast_on_its_days():
    data = forecast_data(planned(forecast=OWN, solver="mrp").site_plans)
    assert data["ahead"]["counts"].tolist() == [71, 701, 71, 71]  # counts of a step, from 1


def test_a_longer_history_gives_a_site_no_more_time():
    case = forecast_case(with_history(rows(steady(-300), site="old"), rows(steady(-30), site="new")))
    sites = build_sites(case)
    assert sites["old"].size == sites["new"].size > sites[""].size
