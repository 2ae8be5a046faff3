"""Input that would give a wrong plan without a word, and advice that must be true. Day 0 is Monday 2027-01-04."""

import pandas as pd
import pytest

from erpplan import InputError
from erpplan.core.request import Request
from erpplan.planning.building import build_sites
from erpplan.planning.reading import case_from
from erpplan.tables import SourceMapping
from tests.support.bills import BIKES, DEMAND, bought, exceptions, made, planned
from tests.support.cases import day, frames, write_folder

pytestmark = pytest.mark.usefixtures("solving_in_process")
DATED = "parent,component,quantity,valid_from,valid_to\n"
TWO_BILLS = "parent,component,quantity,site\nBIKE,BOLT,1,\nBIKE,BOLT,2,north\nBIKE,BOLT,3,south"
SKIPPING = Request(skip_bad_rows=True)


def warnings(**tables):
    case = case_from(frames(BIKES, **tables), Request())
    return [*case.tables.warnings, *(text for kind in build_sites(case).values() for text in kind.warnings)]


def mapped_bom(text, **rule):
    mapping = SourceMapping.model_validate({"tables": {"bom": rule}})
    return case_from(frames(BIKES) | mapping.apply(frames(BIKES, bom=text)), SKIPPING).tables["bom"]


def messages(result, kind):
    rows = result.exceptions[result.exceptions["kind"] == kind]
    return dict(zip(rows["item"], rows["message"], strict=True))


def test_bills_by_site_are_refused_unless_a_mapping_picks_one():
    refusal = "bom, row 2, column site, value 'north': one bill holds at every site"
    with pytest.raises(InputError, match=refusal):
        case_from(frames(BIKES, bom=TWO_BILLS), SKIPPING)
    with pytest.raises(InputError, match=refusal):
        mapped_bom(TWO_BILLS)
    assert mapped_bom(TWO_BILLS, where={"site": "south"})["quantity"].tolist() == [3]
    assert warnings(bom="parent,component,quantity,site\nBIKE,BOLT,1,") == []


def test_a_site_in_another_table_that_has_none_is_warned_of():
    assert warnings(holding_costs="item,holding_cost,site\nBOLT,1,north") == [
        "holding_costs: column 'site' is ignored: this table has no site, so each row holds for every site"
    ]


def test_a_bare_number_under_a_per_cent_sign_is_refused():
    rows = "parent,component,quantity,Scrap %\nBIKE,BOLT,1,0\nBIKE,SPOKE,1,0.5"
    with pytest.raises(InputError, match=r"bom, row 2, column scrap, value '0\.5': could be a percentage or a share"):
        case_from(frames(BIKES, bom=rows), SKIPPING)
    with pytest.raises(InputError, match=r"rebates, row 1, column rate, value '2': could be a percentage"):
        warnings(rebates="supplier,threshold,Rate (%)\nS,1,2")
    assert bought(planned(bom=rows + "%")) == [("BOLT", 10, 8), ("SPOKE", 11, 8)]
    assert mapped_bom(rows, columns={"scrap": {"from": "Scrap %", "times": 0.01}})["scrap"].tolist() == [0, 0.005]


def test_a_lead_time_in_items_is_taken_for_make_days_only_where_something_is_made():
    items = BIKES["items"].replace("make_days", "Lead Time")
    assert warnings(items=items) == [
        "items: column 'Lead Time' is ignored, so making takes no time; did you mean make_days?"
    ]
    assert warnings(items=items, bom=None, demand=f"{DEMAND}BOLT,{day(1)},1,") == [
        "items: column 'Lead Time' is not read; a mapping's ignore list ends this warning"
    ]


@pytest.mark.parametrize("component", ["SOPKE", ""])
def test_a_component_that_leads_to_no_item_cannot_be_skipped(component):
    with pytest.raises(
        InputError, match=r"bom, row 3, column component.*would lose its orders, so it cannot be skipped"
    ):
        case_from(frames(BIKES, bom=BIKES["bom"].replace("SPOKE", component)), SKIPPING)


def test_a_component_in_another_case_or_an_expired_row_can_be_skipped():
    rows = f"{DATED}BIKE,BOLT,1,,\nBIKE,spoke,1,,\nBIKE,GONE,1,,{day(-1)}"
    assert set(case_from(frames(BIKES, bom=rows), SKIPPING).tables.skipped) == {"spoke", "SPOKE", "GONE"}


def test_skipping_says_that_a_made_item_took_the_rest_along():
    with pytest.raises(InputError, match=r"no row is left.*takes along all that goes into it"):
        case_from(frames(BIKES, stock="item,quantity\nBIKE,x"), SKIPPING)


def test_explain_says_why_an_item_is_left_out(tmp_path, run_command):
    source = write_folder(tmp_path / "in", frames(BIKES, stock="item,quantity\nWHEEL,x"))
    planned().save(tmp_path / "out")
    said = " ".join(run_command("explain", source, tmp_path / "out", "SPOKE", "--skip-bad-rows").split())
    assert said.startswith("SPOKE is left out of the plan, for bad rows: stock, row 2")
    assert said.endswith("this item goes into WHEEL")


def test_a_lost_bill_is_warned_of_but_a_distributors_missing_offer_is_not():
    lost, plain = "so nothing is made and no components are bought, yet BIKE has", "item\nBIKE\nSPOKE\nBOLT"
    assert warnings(bom=None) == [f"bom is missing, {lost} make_days and no offer; likewise 1 more"]
    assert warnings(bom=DATED, items=plain) == [f"bom has no rows, {lost} demand and no offer"]
    assert warnings(bom=DATED, items=plain, demand=f"{BIKES['demand']}\nBOLT,{day(1)},1,") == []


@pytest.mark.parametrize(
    ("old_end", "new", "start", "said"),
    [
        (7, "SPOKE", 8, ""),
        (8, "SPOKE", 8, "bom, row 3: SPOKE starts on the last day of BOLT in row 2"),
        (20, "BOLT", 8, "bom, row 3: it starts on 2027-01-12, while row 2 for this parent and component"),
        (None, "BOLT", 8, "bom, row 3: it starts on 2027-01-12, while row 2 for this parent and component"),
        (None, "BOLT", -8, ""),
        (-1, "BOLT", -8, ""),
        (7, "SPOKE", 9, "bom, row 2: BOLT ends on 2027-01-11, and SPOKE in row 3 starts on 2027-01-13"),
        (-1, "SPOKE", 9, "bom, row 2: BOLT ends on 2027-01-03, and SPOKE in row 3 starts on 2027-01-13"),
        (8, "SPOKE", 12, ""),
        (7, "SPOKE", 40, ""),
    ],
)
def test_a_change_that_overlaps_or_leaves_a_lot_in_a_gap_is_warned_of(old_end, new, start, said):
    end = "" if old_end is None else day(old_end)
    found = warnings(bom=f"{DATED}BIKE,WHEEL,1,,\nBIKE,BOLT,1,,{end}\nBIKE,{new},2,{day(start)},")
    assert [text[: len(said)] for text in found] == ([said] if said else [])


def test_only_an_offer_inside_the_horizon_stops_the_making():
    offers = "item,supplier,unit_price,lead_days,valid_from\nSPOKE,S,1,,\nBOLT,S,1,,\nWHEEL,S,50,30,"
    result = planned(offers=offers + day(28), demand=f"{BIKES['demand']}\nWHEEL,{day(40)},1,")
    assert ("WHEEL", 20, 5, 8) in made(result)
    assert exceptions(result) == []
    assert result.warnings == ("the offers for WHEEL start after the horizon, so it is made from its components",)
    assert warnings(offers=offers + day(27)) == [
        "WHEEL has an offer from 2027-01-31, so it is not made, and cannot be ordered before that day"
    ]


def test_late_lots_and_short_components_name_the_orders_at_risk():
    result = planned(
        offers="item,supplier,unit_price,lead_days\nSPOKE,S,1,4\nBOLT,S,1,",
        demand=f"{DEMAND}SPOKE,{day(0)},5,SERVED\nBIKE,{day(1)},1,RUSH\nBIKE,{day(7)},1,SOON\nBIKE,{day(20)},1,FAR",
        stock="item,quantity\nSPOKE,5",
    )
    late = messages(result, "late_start")
    assert set(late) == {"BIKE", "WHEEL"}
    assert late["WHEEL"].endswith(
        "they are ready on 2027-01-07 at the earliest, and later if a component is late. "
        "Speed up the work, or put off what they are for. At risk: RUSH (BIKE)."
    )
    short = messages(result, "shortage")["SPOKE"]
    assert f"It delays the make order for 2 WHEEL until {day(7)}, the make order for 1 BIKE until {day(9)}" in short
    assert short.endswith(f"At risk: RUSH (BIKE) until {day(9)}, SOON (BIKE) until {day(9)}.")


def test_endless_make_days_give_a_warning_and_no_date():
    result = planned(items=BIKES["items"].replace("BIKE,2", "BIKE,99999999999"))
    assert "ready only after the horizon" in messages(result, "late_start")["BIKE"]
    assert result.warnings[0].startswith("items, row 1: a lead time of 99999999999 days")


def test_a_shortage_that_outlasts_the_lead_time_names_its_cap():
    offers = "item,supplier,unit_price,lead_days,max_qty\nSPOKE,S,1,7,10\nBOLT,S,1,9,1000"
    short = messages(planned(offers=offers), "shortage")
    assert "from then on deliveries are held back by its offers' max_qty" in short["SPOKE"]
    assert "ask for a faster one" in short["BOLT"]


def test_faults_use_the_words_of_their_column():
    with pytest.raises(InputError) as caught:
        warnings(bom=f"{DATED}BIKE,BOLT,1,{day(2)},{day(1)}\nBIKE,SPOKE,1e300,,")
    assert [fault.message for fault in caught.value.faults] == [
        "is after this row's valid_to",
        "is too large; the most is 1,000,000,000,000,000",
    ]


def test_the_site_that_lacks_a_component_is_named():
    demand = pd.DataFrame({"item": "BIKE", "due_date": day(9), "quantity": 1, "site": ["north", "south"]})
    with pytest.raises(InputError, match="not in items for site south, where"):
        warnings(items="item,site\nBIKE,\nWHEEL,\nBOLT,\nSPOKE,north", demand=demand.to_csv(index=False))
