-- A model database of schema version 0001. Never edit this file: later versions must still read it.
BEGIN TRANSACTION;
CREATE TABLE modeldb_bids (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    bid TEXT NOT NULL,
    supplier TEXT NOT NULL,
    item TEXT NOT NULL,
    price DOUBLE NOT NULL,
    delivery DATETIME NOT NULL,
    quantity DOUBLE,
    operation TEXT,
    PRIMARY KEY (snapshot_id, row_number),
    UNIQUE (snapshot_id, bid),
    FOREIGN KEY(snapshot_id, supplier) REFERENCES modeldb_suppliers (snapshot_id, supplier),
    FOREIGN KEY(snapshot_id, item) REFERENCES modeldb_item_ids (snapshot_id, item),
    CONSTRAINT modeldb_bids_price_sign CHECK (price >= 0),
    CONSTRAINT modeldb_bids_quantity_sign CHECK (quantity > 0),
    FOREIGN KEY(snapshot_id, operation) REFERENCES modeldb_operations (snapshot_id, operation),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);
INSERT INTO "modeldb_bids" VALUES(1,1,'B','01','007',19.99,'2027-01-04 00:00:00.000000',NULL,'10');
INSERT INTO "modeldb_bids" VALUES(1,2,'b','01','7',0.0,'2027-02-01 00:00:00.000000',NULL,NULL);
CREATE TABLE modeldb_consumes (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    operation TEXT NOT NULL,
    item TEXT NOT NULL,
    quantity DOUBLE NOT NULL,
    PRIMARY KEY (snapshot_id, row_number),
    FOREIGN KEY(snapshot_id, operation) REFERENCES modeldb_operations (snapshot_id, operation),
    FOREIGN KEY(snapshot_id, item) REFERENCES modeldb_item_ids (snapshot_id, item),
    CONSTRAINT modeldb_consumes_quantity_sign CHECK (quantity >= 0),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);
INSERT INTO "modeldb_consumes" VALUES(1,1,'10','007',1.0);
CREATE TABLE modeldb_contents (
    snapshot_id INTEGER NOT NULL,
    table_name TEXT NOT NULL,
    row_count INTEGER NOT NULL,
    PRIMARY KEY (snapshot_id, table_name),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);
INSERT INTO "modeldb_contents" VALUES(1,'settings',3);
INSERT INTO "modeldb_contents" VALUES(1,'items',4);
INSERT INTO "modeldb_contents" VALUES(1,'stock',3);
INSERT INTO "modeldb_contents" VALUES(1,'demand',2);
INSERT INTO "modeldb_contents" VALUES(1,'open_orders',2);
INSERT INTO "modeldb_contents" VALUES(1,'holding_costs',3);
INSERT INTO "modeldb_contents" VALUES(1,'suppliers',2);
INSERT INTO "modeldb_contents" VALUES(1,'offers',3);
INSERT INTO "modeldb_contents" VALUES(1,'rebates',2);
INSERT INTO "modeldb_contents" VALUES(1,'rates',1);
INSERT INTO "modeldb_contents" VALUES(1,'holidays',1);
INSERT INTO "modeldb_contents" VALUES(1,'limits',1);
INSERT INTO "modeldb_contents" VALUES(1,'resource_usage',1);
INSERT INTO "modeldb_contents" VALUES(1,'storage',0);
INSERT INTO "modeldb_contents" VALUES(1,'funds',1);
INSERT INTO "modeldb_contents" VALUES(1,'requisitions',2);
INSERT INTO "modeldb_contents" VALUES(1,'operations',2);
INSERT INTO "modeldb_contents" VALUES(1,'precedences',1);
INSERT INTO "modeldb_contents" VALUES(1,'consumes',1);
INSERT INTO "modeldb_contents" VALUES(1,'produces',1);
INSERT INTO "modeldb_contents" VALUES(1,'bids',2);
INSERT INTO "modeldb_contents" VALUES(2,'settings',1);
INSERT INTO "modeldb_contents" VALUES(2,'items',3);
INSERT INTO "modeldb_contents" VALUES(2,'suppliers',2);
INSERT INTO "modeldb_contents" VALUES(2,'offers',3);
INSERT INTO "modeldb_contents" VALUES(2,'funds',1);
INSERT INTO "modeldb_contents" VALUES(2,'requisitions',3);
CREATE TABLE modeldb_demand (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    item TEXT NOT NULL,
    due_date DATE NOT NULL,
    quantity DOUBLE NOT NULL,
    reference TEXT,
    site TEXT NOT NULL,
    PRIMARY KEY (snapshot_id, row_number),
    FOREIGN KEY(snapshot_id, item) REFERENCES modeldb_item_ids (snapshot_id, item),
    CONSTRAINT modeldb_demand_quantity_sign CHECK (quantity >= 0),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);
INSERT INTO "modeldb_demand" VALUES(1,1,'007','2027-01-11',0.1,'two
lines','');
INSERT INTO "modeldb_demand" VALUES(1,2,'7','1999-12-31',2.0,'0012','');
CREATE TABLE modeldb_funds (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    fund TEXT NOT NULL,
    amount DOUBLE NOT NULL,
    PRIMARY KEY (snapshot_id, row_number),
    UNIQUE (snapshot_id, fund),
    CONSTRAINT modeldb_funds_amount_sign CHECK (amount >= 0),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);
INSERT INTO "modeldb_funds" VALUES(1,1,'2027/01',100.01);
INSERT INTO "modeldb_funds" VALUES(2,1,'F',100.0);
CREATE TABLE modeldb_holding_costs (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    item TEXT NOT NULL,
    holding_cost DOUBLE NOT NULL,
    valid_from DATE,
    valid_to DATE,
    PRIMARY KEY (snapshot_id, row_number),
    FOREIGN KEY(snapshot_id, item) REFERENCES modeldb_item_ids (snapshot_id, item),
    CONSTRAINT modeldb_holding_costs_holding_cost_sign CHECK (holding_cost >= 0),
    CONSTRAINT modeldb_holding_costs_valid_from_order CHECK (valid_from <= valid_to),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);
INSERT INTO "modeldb_holding_costs" VALUES(1,1,'7',9.0,NULL,NULL);
INSERT INTO "modeldb_holding_costs" VALUES(1,2,'007',1.0,NULL,NULL);
INSERT INTO "modeldb_holding_costs" VALUES(1,3,'7',2.0,'2027-01-06',NULL);
CREATE TABLE modeldb_holidays (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    holiday DATE NOT NULL,
    PRIMARY KEY (snapshot_id, row_number),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);
INSERT INTO "modeldb_holidays" VALUES(1,1,'2027-12-25');
CREATE TABLE modeldb_item_ids (
    snapshot_id INTEGER NOT NULL,
    item TEXT NOT NULL,
    PRIMARY KEY (snapshot_id, item),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);
INSERT INTO "modeldb_item_ids" VALUES(1,'007');
INSERT INTO "modeldb_item_ids" VALUES(1,'7');
INSERT INTO "modeldb_item_ids" VALUES(1,'NA');
INSERT INTO "modeldb_item_ids" VALUES(2,'A');
INSERT INTO "modeldb_item_ids" VALUES(2,'B');
INSERT INTO "modeldb_item_ids" VALUES(2,'C');
CREATE TABLE modeldb_items (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    item TEXT NOT NULL,
    name TEXT,
    unit TEXT,
    holding_cost DOUBLE,
    safety_stock DOUBLE,
    volume DOUBLE,
    priority DOUBLE,
    site TEXT NOT NULL,
    PRIMARY KEY (snapshot_id, row_number),
    UNIQUE (snapshot_id, item, site),
    FOREIGN KEY(snapshot_id, item) REFERENCES modeldb_item_ids (snapshot_id, item),
    CONSTRAINT modeldb_items_holding_cost_sign CHECK (holding_cost >= 0),
    CONSTRAINT modeldb_items_safety_stock_sign CHECK (safety_stock >= 0),
    CONSTRAINT modeldb_items_volume_sign CHECK (volume >= 0),
    CONSTRAINT modeldb_items_priority_sign CHECK (priority > 0),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);
INSERT INTO "modeldb_items" VALUES(1,1,'007','Écrou "M6", l''été\n 日本',NULL,1.0e-07,NULL,NULL,NULL,'');
INSERT INTO "modeldb_items" VALUES(1,2,'7',NULL,NULL,NULL,NULL,NULL,NULL,'');
INSERT INTO "modeldb_items" VALUES(1,3,'NA','=1+1',NULL,0.0,NULL,NULL,NULL,'');
INSERT INTO "modeldb_items" VALUES(1,4,'NA','null',NULL,2.0,NULL,NULL,NULL,'Köln');
INSERT INTO "modeldb_items" VALUES(2,1,'A',NULL,NULL,NULL,NULL,NULL,NULL,'');
INSERT INTO "modeldb_items" VALUES(2,2,'B',NULL,NULL,NULL,NULL,NULL,NULL,'');
INSERT INTO "modeldb_items" VALUES(2,3,'C',NULL,NULL,NULL,NULL,NULL,NULL,'');
CREATE TABLE modeldb_limits (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    resource TEXT NOT NULL,
    amount DOUBLE NOT NULL,
    valid_from DATE,
    valid_to DATE,
    site TEXT NOT NULL,
    PRIMARY KEY (snapshot_id, row_number),
    CONSTRAINT modeldb_limits_amount_sign CHECK (amount >= 0),
    CONSTRAINT modeldb_limits_valid_from_order CHECK (valid_from <= valid_to),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);
INSERT INTO "modeldb_limits" VALUES(1,1,'spend',1.0e+15,NULL,NULL,'Köln');
CREATE TABLE modeldb_offers (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    offer TEXT,
    item TEXT NOT NULL,
    supplier TEXT NOT NULL,
    unit_price DOUBLE NOT NULL,
    line_cost DOUBLE,
    min_qty DOUBLE,
    max_qty DOUBLE,
    multiple DOUBLE,
    lead_days BIGINT,
    valid_from DATE,
    valid_to DATE,
    unit TEXT,
    unit_size DOUBLE,
    rebate_weight DOUBLE,
    site TEXT NOT NULL,
    PRIMARY KEY (snapshot_id, row_number),
    UNIQUE (snapshot_id, offer, site),
    FOREIGN KEY(snapshot_id, item) REFERENCES modeldb_item_ids (snapshot_id, item),
    FOREIGN KEY(snapshot_id, supplier) REFERENCES modeldb_suppliers (snapshot_id, supplier),
    CONSTRAINT modeldb_offers_unit_price_sign CHECK (unit_price >= 0),
    CONSTRAINT modeldb_offers_line_cost_sign CHECK (line_cost >= 0),
    CONSTRAINT modeldb_offers_min_qty_sign CHECK (min_qty >= 0),
    CONSTRAINT modeldb_offers_max_qty_sign CHECK (max_qty >= 0),
    CONSTRAINT modeldb_offers_multiple_sign CHECK (multiple > 0),
    CONSTRAINT modeldb_offers_lead_days_sign CHECK (lead_days >= 0),
    CONSTRAINT modeldb_offers_unit_size_sign CHECK (unit_size > 0),
    CONSTRAINT modeldb_offers_rebate_weight_sign CHECK (rebate_weight >= 0),
    CONSTRAINT modeldb_offers_min_qty_order CHECK (min_qty <= max_qty),
    CONSTRAINT modeldb_offers_valid_from_order CHECK (valid_from <= valid_to),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);
INSERT INTO "modeldb_offers" VALUES(1,1,NULL,'007','01',5.1,NULL,NULL,NULL,NULL,3,NULL,'9999-12-31',NULL,NULL,NULL,'');
INSERT INTO "modeldb_offers" VALUES(1,2,NULL,'007','01',5.1,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'');
INSERT INTO "modeldb_offers" VALUES(1,3,'1e3','7','Müller & Söhne',0.300000000000004,NULL,NULL,NULL,NULL,0,NULL,NULL,NULL,NULL,NULL,'');
INSERT INTO "modeldb_offers" VALUES(2,1,'1','A','S',40.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'');
INSERT INTO "modeldb_offers" VALUES(2,2,'2','B','T',45.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'');
INSERT INTO "modeldb_offers" VALUES(2,3,'3','C','T',45.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'');
CREATE TABLE modeldb_open_orders (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    item TEXT NOT NULL,
    due_date DATE NOT NULL,
    quantity DOUBLE NOT NULL,
    supplier TEXT,
    reference TEXT,
    site TEXT NOT NULL,
    PRIMARY KEY (snapshot_id, row_number),
    FOREIGN KEY(snapshot_id, item) REFERENCES modeldb_item_ids (snapshot_id, item),
    CONSTRAINT modeldb_open_orders_quantity_sign CHECK (quantity >= 0),
    FOREIGN KEY(snapshot_id, supplier) REFERENCES modeldb_suppliers (snapshot_id, supplier),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);
INSERT INTO "modeldb_open_orders" VALUES(1,1,'7','2027-01-05',1.0,NULL,NULL,'');
INSERT INTO "modeldb_open_orders" VALUES(1,2,'7','2027-01-06',1.0,'01',NULL,'');
CREATE TABLE modeldb_operations (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    operation TEXT NOT NULL,
    machine TEXT NOT NULL,
    duration DOUBLE NOT NULL,
    earliest_start DATETIME,
    due DATETIME,
    late_cost DOUBLE,
    job TEXT,
    revenue DOUBLE,
    PRIMARY KEY (snapshot_id, row_number),
    UNIQUE (snapshot_id, operation),
    CONSTRAINT modeldb_operations_duration_sign CHECK (duration >= 0),
    CONSTRAINT modeldb_operations_late_cost_sign CHECK (late_cost >= 0),
    CONSTRAINT modeldb_operations_revenue_sign CHECK (revenue >= 0),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);
INSERT INTO "modeldb_operations" VALUES(1,1,'10','M',0.0,NULL,'2027-01-05 08:30:15.250000',1.0,NULL,NULL);
INSERT INTO "modeldb_operations" VALUES(1,2,'010','M',1.5,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE modeldb_plan_exceptions (
    run_id TEXT NOT NULL,
    row_number INTEGER NOT NULL,
    kind TEXT NOT NULL,
    message TEXT NOT NULL,
    item TEXT,
    site TEXT,
    date DATETIME,
    quantity DOUBLE,
    PRIMARY KEY (run_id, row_number),
    FOREIGN KEY(run_id) REFERENCES modeldb_plans (run_id)
);
INSERT INTO "modeldb_plan_exceptions" VALUES('20261219T001457.752662-675713',1,'unfilled','Requisition R2 is not filled. It costs 55.00 and fund F has 50.00 left: it would need 5.00 more.','B',NULL,'2027-01-04 00:00:00.000000',1.0);
INSERT INTO "modeldb_plan_exceptions" VALUES('20261219T001457.752662-675713',2,'unfilled','Requisition R3 is not filled. It costs 55.00 and fund F has 50.00 left: it would need 5.00 more.','C',NULL,'2027-01-04 00:00:00.000000',1.0);
CREATE TABLE modeldb_plan_lines (
    run_id TEXT NOT NULL,
    row_number INTEGER NOT NULL,
    order_id TEXT NOT NULL,
    supplier TEXT NOT NULL,
    item TEXT NOT NULL,
    offer TEXT NOT NULL,
    quantity DOUBLE NOT NULL,
    stock_quantity DOUBLE NOT NULL,
    unit_price DOUBLE NOT NULL,
    amount DOUBLE NOT NULL,
    order_date DATETIME NOT NULL,
    delivery_date DATETIME NOT NULL,
    unit TEXT,
    currency TEXT,
    requisition TEXT,
    fund TEXT,
    site TEXT,
    reason TEXT,
    PRIMARY KEY (run_id, row_number),
    FOREIGN KEY(run_id) REFERENCES modeldb_plans (run_id)
);
INSERT INTO "modeldb_plan_lines" VALUES('20261219T001457.752662-675713',1,'EP270104-DFEPJE23QT','S','A','1',1.0,1.0,40.0,40.0,'2027-01-04 00:00:00.000000','2027-01-04 00:00:00.000000',NULL,NULL,'R1','F',NULL,'Fills requisition R1 for 1, from fund F. No other supplier offers it.');
CREATE TABLE modeldb_plan_schedule (
    run_id TEXT NOT NULL,
    row_number INTEGER NOT NULL,
    operation TEXT NOT NULL,
    machine TEXT NOT NULL,
    start DATETIME NOT NULL,
    "end" DATETIME NOT NULL,
    PRIMARY KEY (run_id, row_number),
    FOREIGN KEY(run_id) REFERENCES modeldb_plans (run_id)
);
CREATE TABLE modeldb_plans (
    run_id TEXT NOT NULL,
    snapshot_id INTEGER NOT NULL,
    made_at DATETIME NOT NULL,
    as_of DATE NOT NULL,
    problem TEXT NOT NULL,
    solver TEXT NOT NULL,
    status TEXT NOT NULL,
    objective DOUBLE NOT NULL,
    cost DOUBLE NOT NULL,
    bound DOUBLE,
    summary TEXT NOT NULL,
    PRIMARY KEY (run_id),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);
INSERT INTO "modeldb_plans" VALUES('20261219T001457.752662-675713',2,'2026-12-19 00:14:57.933174','2027-01-04','budget','mrp','feasible',4.28571428571428547638e-01,50.0,NULL,'{"format": 1, "problem": "budget", "solver": "mrp", "status": "feasible", "objective": 0.42857142857142855, "cost": {"purchase": 40.0, "ordering": 10.0, "holding": 0.0, "rebate": 0.0, "lateness": 0.0, "total": 50.0}, "shortage": 0.0, "below_safety": 0.0, "fill": 0.42857142857142855, "cost_share": 0.38461538461538464, "bound": null, "gap": null, "baseline": {"objective": 0.42857142857142855, "cost": {"purchase": 40.0, "ordering": 10.0, "holding": 0.0, "rebate": 0.0, "lateness": 0.0, "total": 50.0}, "shortage": 0.0, "below_safety": 0.0, "fill": 0.42857142857142855, "cost_share": 0.38461538461538464}, "plan_found_by": "mrp", "bound_found_by": null, "as_of": "2027-01-04", "currency": "", "orders": 1, "lines": 1, "exceptions": {"unfilled": 2}, "rows_beyond_horizon": {}, "details": {}, "warnings": [], "seed": 0, "seconds": 1.745}');
CREATE TABLE modeldb_precedences (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    predecessor TEXT NOT NULL,
    successor TEXT NOT NULL,
    lag DOUBLE,
    PRIMARY KEY (snapshot_id, row_number),
    FOREIGN KEY(snapshot_id, predecessor) REFERENCES modeldb_operations (snapshot_id, operation),
    FOREIGN KEY(snapshot_id, successor) REFERENCES modeldb_operations (snapshot_id, operation),
    CONSTRAINT modeldb_precedences_lag_sign CHECK (lag >= 0),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);
INSERT INTO "modeldb_precedences" VALUES(1,1,'10','010',NULL);
CREATE TABLE modeldb_produces (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    operation TEXT NOT NULL,
    item TEXT NOT NULL,
    quantity DOUBLE NOT NULL,
    delay DOUBLE,
    PRIMARY KEY (snapshot_id, row_number),
    FOREIGN KEY(snapshot_id, operation) REFERENCES modeldb_operations (snapshot_id, operation),
    FOREIGN KEY(snapshot_id, item) REFERENCES modeldb_item_ids (snapshot_id, item),
    CONSTRAINT modeldb_produces_quantity_sign CHECK (quantity >= 0),
    CONSTRAINT modeldb_produces_delay_sign CHECK (delay >= 0),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);
INSERT INTO "modeldb_produces" VALUES(1,1,'010','7',1.0,0.5);
CREATE TABLE modeldb_rates (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    currency TEXT NOT NULL,
    rate DOUBLE NOT NULL,
    PRIMARY KEY (snapshot_id, row_number),
    UNIQUE (snapshot_id, currency),
    CONSTRAINT modeldb_rates_rate_sign CHECK (rate > 0),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);
INSERT INTO "modeldb_rates" VALUES(1,1,'USD',0.913456789012345);
CREATE TABLE modeldb_rebates (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    supplier TEXT NOT NULL,
    threshold DOUBLE NOT NULL,
    rate DOUBLE NOT NULL,
    PRIMARY KEY (snapshot_id, row_number),
    UNIQUE (snapshot_id, supplier, threshold),
    FOREIGN KEY(snapshot_id, supplier) REFERENCES modeldb_suppliers (snapshot_id, supplier),
    CONSTRAINT modeldb_rebates_threshold_sign CHECK (threshold >= 0),
    CONSTRAINT modeldb_rebates_rate_sign CHECK (rate >= 0),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);
INSERT INTO "modeldb_rebates" VALUES(1,1,'01',0.0,0.015);
INSERT INTO "modeldb_rebates" VALUES(1,2,'01',1000.0,0.02);
CREATE TABLE modeldb_requisitions (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    requisition TEXT NOT NULL,
    fund TEXT NOT NULL,
    item TEXT NOT NULL,
    quantity DOUBLE NOT NULL,
    priority DOUBLE,
    PRIMARY KEY (snapshot_id, row_number),
    UNIQUE (snapshot_id, requisition),
    FOREIGN KEY(snapshot_id, fund) REFERENCES modeldb_funds (snapshot_id, fund),
    FOREIGN KEY(snapshot_id, item) REFERENCES modeldb_item_ids (snapshot_id, item),
    CONSTRAINT modeldb_requisitions_quantity_sign CHECK (quantity > 0),
    CONSTRAINT modeldb_requisitions_priority_sign CHECK (priority > 0),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);
INSERT INTO "modeldb_requisitions" VALUES(1,1,'0001','2027/01','007',3.0,NULL);
INSERT INTO "modeldb_requisitions" VALUES(1,2,'1','2027/01','7',1.0,2.5);
INSERT INTO "modeldb_requisitions" VALUES(2,1,'R1','F','A',1.0,3.0);
INSERT INTO "modeldb_requisitions" VALUES(2,2,'R2','F','B',1.0,2.0);
INSERT INTO "modeldb_requisitions" VALUES(2,3,'R3','F','C',1.0,2.0);
CREATE TABLE modeldb_resource_usage (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    resource TEXT NOT NULL,
    item TEXT NOT NULL,
    supplier TEXT,
    per_unit DOUBLE,
    per_line DOUBLE,
    PRIMARY KEY (snapshot_id, row_number),
    FOREIGN KEY(snapshot_id, item) REFERENCES modeldb_item_ids (snapshot_id, item),
    FOREIGN KEY(snapshot_id, supplier) REFERENCES modeldb_suppliers (snapshot_id, supplier),
    CONSTRAINT modeldb_resource_usage_per_unit_sign CHECK (per_unit >= 0),
    CONSTRAINT modeldb_resource_usage_per_line_sign CHECK (per_line >= 0),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);
INSERT INTO "modeldb_resource_usage" VALUES(1,1,'dock','7',NULL,0.25,NULL);
CREATE TABLE modeldb_settings (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    name TEXT NOT NULL,
    value TEXT,
    PRIMARY KEY (snapshot_id, row_number),
    UNIQUE (snapshot_id, name),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);
INSERT INTO "modeldb_settings" VALUES(1,1,'as_of','2027-01-04');
INSERT INTO "modeldb_settings" VALUES(1,2,'currency','EUR');
INSERT INTO "modeldb_settings" VALUES(1,3,'late_cost',NULL);
INSERT INTO "modeldb_settings" VALUES(2,1,'as_of','2027-01-04');
CREATE TABLE modeldb_snapshots (
    snapshot_id INTEGER NOT NULL,
    name TEXT NOT NULL,
    taken_at DATETIME NOT NULL,
    as_of DATE NOT NULL,
    PRIMARY KEY (snapshot_id),
    UNIQUE (name)
);
INSERT INTO "modeldb_snapshots" VALUES(1,'everything','2026-12-19 00:14:46.461454','2027-01-04');
INSERT INTO "modeldb_snapshots" VALUES(2,'office','2026-12-19 00:14:46.774884','2027-01-04');
CREATE TABLE modeldb_stock (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    item TEXT NOT NULL,
    quantity DOUBLE NOT NULL,
    site TEXT NOT NULL,
    PRIMARY KEY (snapshot_id, row_number),
    FOREIGN KEY(snapshot_id, item) REFERENCES modeldb_item_ids (snapshot_id, item),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);
INSERT INTO "modeldb_stock" VALUES(1,1,'007',-3.5,'');
INSERT INTO "modeldb_stock" VALUES(1,2,'007',-3.5,'');
INSERT INTO "modeldb_stock" VALUES(1,3,'NA',123456789012.345,'Köln');
CREATE TABLE modeldb_storage (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    capacity DOUBLE NOT NULL,
    valid_from DATE,
    valid_to DATE,
    site TEXT NOT NULL,
    PRIMARY KEY (snapshot_id, row_number),
    CONSTRAINT modeldb_storage_capacity_sign CHECK (capacity >= 0),
    CONSTRAINT modeldb_storage_valid_from_order CHECK (valid_from <= valid_to),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);
CREATE TABLE modeldb_suppliers (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    supplier TEXT NOT NULL,
    name TEXT,
    order_cost DOUBLE,
    currency TEXT,
    PRIMARY KEY (snapshot_id, row_number),
    UNIQUE (snapshot_id, supplier),
    CONSTRAINT modeldb_suppliers_order_cost_sign CHECK (order_cost >= 0),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);
INSERT INTO "modeldb_suppliers" VALUES(1,1,'01',NULL,12.5,NULL);
INSERT INTO "modeldb_suppliers" VALUES(1,2,'Müller & Söhne',NULL,NULL,'USD');
INSERT INTO "modeldb_suppliers" VALUES(2,1,'S',NULL,10.0,NULL);
INSERT INTO "modeldb_suppliers" VALUES(2,2,'T',NULL,10.0,NULL);
CREATE TABLE modeldb_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT modeldb_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "modeldb_version" VALUES('0001');
CREATE INDEX ix_modeldb_plans_snapshot_id ON modeldb_plans (snapshot_id);
CREATE INDEX modeldb_bids_item_index ON modeldb_bids (snapshot_id, item);
CREATE INDEX modeldb_bids_operation_index ON modeldb_bids (snapshot_id, operation);
CREATE INDEX modeldb_bids_supplier_index ON modeldb_bids (snapshot_id, supplier);
CREATE INDEX modeldb_consumes_item_index ON modeldb_consumes (snapshot_id, item);
CREATE INDEX modeldb_consumes_operation_index ON modeldb_consumes (snapshot_id, operation);
CREATE INDEX modeldb_demand_item_index ON modeldb_demand (snapshot_id, item);
CREATE INDEX modeldb_holding_costs_item_index ON modeldb_holding_costs (snapshot_id, item);
CREATE INDEX modeldb_offers_item_index ON modeldb_offers (snapshot_id, item);
CREATE INDEX modeldb_offers_supplier_index ON modeldb_offers (snapshot_id, supplier);
CREATE INDEX modeldb_open_orders_item_index ON modeldb_open_orders (snapshot_id, item);
CREATE INDEX modeldb_open_orders_supplier_index ON modeldb_open_orders (snapshot_id, supplier);
CREATE INDEX modeldb_precedences_predecessor_index ON modeldb_precedences (snapshot_id, predecessor);
CREATE INDEX modeldb_precedences_successor_index ON modeldb_precedences (snapshot_id, successor);
CREATE INDEX modeldb_produces_item_index ON modeldb_produces (snapshot_id, item);
CREATE INDEX modeldb_produces_operation_index ON modeldb_produces (snapshot_id, operation);
CREATE INDEX modeldb_requisitions_fund_index ON modeldb_requisitions (snapshot_id, fund);
CREATE INDEX modeldb_requisitions_item_index ON modeldb_requisitions (snapshot_id, item);
CREATE INDEX modeldb_resource_usage_item_index ON modeldb_resource_usage (snapshot_id, item);
CREATE INDEX modeldb_resource_usage_supplier_index ON modeldb_resource_usage (snapshot_id, supplier);
CREATE INDEX modeldb_stock_item_index ON modeldb_stock (snapshot_id, item);
CREATE TRIGGER modeldb_bids_fixed BEFORE UPDATE ON modeldb_bids BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_consumes_fixed BEFORE UPDATE ON modeldb_consumes BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_contents_fixed BEFORE UPDATE ON modeldb_contents BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_demand_fixed BEFORE UPDATE ON modeldb_demand BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_funds_fixed BEFORE UPDATE ON modeldb_funds BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_holding_costs_fixed BEFORE UPDATE ON modeldb_holding_costs BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_holidays_fixed BEFORE UPDATE ON modeldb_holidays BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_item_ids_fixed BEFORE UPDATE ON modeldb_item_ids BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_items_fixed BEFORE UPDATE ON modeldb_items BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_limits_fixed BEFORE UPDATE ON modeldb_limits BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_offers_fixed BEFORE UPDATE ON modeldb_offers BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_open_orders_fixed BEFORE UPDATE ON modeldb_open_orders BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_operations_fixed BEFORE UPDATE ON modeldb_operations BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_plan_exceptions_fixed BEFORE UPDATE ON modeldb_plan_exceptions BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_plan_lines_fixed BEFORE UPDATE ON modeldb_plan_lines BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_plan_schedule_fixed BEFORE UPDATE ON modeldb_plan_schedule BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_plans_fixed BEFORE UPDATE ON modeldb_plans BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_precedences_fixed BEFORE UPDATE ON modeldb_precedences BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_produces_fixed BEFORE UPDATE ON modeldb_produces BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_rates_fixed BEFORE UPDATE ON modeldb_rates BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_rebates_fixed BEFORE UPDATE ON modeldb_rebates BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_requisitions_fixed BEFORE UPDATE ON modeldb_requisitions BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_resource_usage_fixed BEFORE UPDATE ON modeldb_resource_usage BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_settings_fixed BEFORE UPDATE ON modeldb_settings BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_snapshots_fixed BEFORE UPDATE ON modeldb_snapshots BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_stock_fixed BEFORE UPDATE ON modeldb_stock BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_storage_fixed BEFORE UPDATE ON modeldb_storage BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
CREATE TRIGGER modeldb_suppliers_fixed BEFORE UPDATE ON modeldb_suppliers BEGIN SELECT RAISE(ABORT, 'what a model database holds is never changed; sync a new snapshot'); END;
COMMIT;
