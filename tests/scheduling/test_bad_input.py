import pytest

from erpplan import InputError
from tests.support.shops import at, shop_kind

THREE = "operation,machine,duration\nX,M,1\nY,M,1\nZ,M,1"
BID = "bid,supplier,item,price,delivery,operation\nb,{},{},5," + at(1) + ",{}"
NEEDS = "operation,item,quantity\nX,A,2\nZ,A,1.5"


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"bids": BID.format("S", "Q", "X")}, "bids, row 1, column item, value 'Q'"),
        ({"bids": BID.format("Q", "A", "X")}, "bids, row 1, column supplier, value 'Q'"),
        ({"bids": BID.format("S", "A", "Q")}, "bids, row 1, column operation, value 'Q'"),
        ({"operations": "operation,machine,duration\nX,M,-1"}, "column duration, value '-1'"),
        ({"operations": "operation,machine,duration\nX,M,1e9"}, "column duration.*past the year 9998"),
        ({"precedences": "predecessor,successor\nX,Q"}, "precedences, row 1, column successor, value 'Q'"),
        ({"precedences": "predecessor,successor\nX,Y\nY,Z\nZ,X"}, "precedences, row 3.*X -> Y -> Z -> X"),
        ({"precedences": "predecessor,successor\nY,Y"}, "Y -> Y"),
        ({"consumes": NEEDS}, r"consumes, row 1, column item, value 'A': 3\.5 of A cannot be had .* by X, Z"),
        ({"consumes": NEEDS, "bids": BID.format("S", "A", "X")}, r"2\.5 of A cannot be had .* bids .* by X, Z"),
        ({"consumes": NEEDS, "offers": "item,supplier,unit_price,lead_days\nA,S,1,99"}, r"3\.5 of A"),
        (
            {
                "consumes": "operation,item,quantity\nX,A,1\nY,B,1",
                "produces": "operation,item,quantity\nZ,A,1\nX,B,1",
                "precedences": "predecessor,successor\nY,Z",
            },
            "X waits for 1 of A from Z; Z follows Y; Y waits for 1 of B from X",
        ),
    ],
)
def test_the_error_names_the_cause(tables, message):
    with pytest.raises(InputError, match=message):
        shop_kind(**{"operations": THREE, **tables})


def test_material_that_the_limits_forbid_is_named_with_the_missing_quantity():
    tables = {"offers": "item,supplier,unit_price\nA,S,10", "limits": "resource,amount\nspend,25"}
    with pytest.raises(InputError, match=r"1\.5 of A cannot be had .* limits; it is needed by X, Z"):
        shop_kind(operations=THREE, consumes=NEEDS, **tables).problem.plain_rule()


def test_a_bid_after_the_horizon_is_left_out_with_a_warning():
    kind = shop_kind(bids=f"bid,supplier,item,price,delivery\nlast,S,A,1,{at(39.9)}\nlate,S,A,1,{at(40)}")
    assert kind.problem.bids.name.tolist() == ["last"]
    assert kind.warnings == ["bids, row 2: it is delivered after the horizon, and is left out"]


def test_a_bid_reserved_for_an_operation_that_has_no_use_for_it_is_warned_of():
    bids = f"bid,supplier,item,price,delivery,operation\nany,S,A,1,{at(1)},\nlost,S,A,0,{at(1)},Y"
    kind = shop_kind(operations=THREE, consumes="operation,item,quantity\nX,A,1", bids=bids)
    assert kind.warnings == ["bids, row 2: it is reserved for an operation that does not consume its item"]
