CREATE TABLE modeldb_snapshots (
    snapshot_id SERIAL NOT NULL,
    name TEXT NOT NULL,
    taken_at TIMESTAMP WITHOUT TIME ZONE NOT NULL,
    as_of DATE NOT NULL,
    PRIMARY KEY (snapshot_id),
    UNIQUE (name)
);

CREATE TABLE modeldb_contents (
    snapshot_id INTEGER NOT NULL,
    table_name TEXT NOT NULL,
    row_count INTEGER NOT NULL,
    PRIMARY KEY (snapshot_id, table_name),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE TABLE modeldb_funds (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    fund TEXT NOT NULL,
    amount NUMERIC NOT NULL,
    PRIMARY KEY (snapshot_id, row_number),
    UNIQUE (snapshot_id, fund),
    CONSTRAINT modeldb_funds_amount_sign CHECK (amount >= 0),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE TABLE modeldb_holidays (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    holiday DATE NOT NULL,
    PRIMARY KEY (snapshot_id, row_number),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE TABLE modeldb_item_ids (
    snapshot_id INTEGER NOT NULL,
    item TEXT NOT NULL,
    PRIMARY KEY (snapshot_id, item),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE TABLE modeldb_limits (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    resource TEXT NOT NULL,
    amount NUMERIC NOT NULL,
    valid_from DATE,
    valid_to DATE,
    site TEXT NOT NULL,
    PRIMARY KEY (snapshot_id, row_number),
    CONSTRAINT modeldb_limits_amount_sign CHECK (amount >= 0),
    CONSTRAINT modeldb_limits_valid_from_order CHECK (valid_from <= valid_to),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE TABLE modeldb_operations (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    operation TEXT NOT NULL,
    machine TEXT NOT NULL,
    duration NUMERIC NOT NULL,
    earliest_start TIMESTAMP WITHOUT TIME ZONE,
    due TIMESTAMP WITHOUT TIME ZONE,
    late_cost NUMERIC,
    job TEXT,
    revenue NUMERIC,
    PRIMARY KEY (snapshot_id, row_number),
    UNIQUE (snapshot_id, operation),
    CONSTRAINT modeldb_operations_duration_sign CHECK (duration >= 0),
    CONSTRAINT modeldb_operations_late_cost_sign CHECK (late_cost >= 0),
    CONSTRAINT modeldb_operations_revenue_sign CHECK (revenue >= 0),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE TABLE modeldb_plans (
    run_id TEXT NOT NULL,
    snapshot_id INTEGER NOT NULL,
    made_at TIMESTAMP WITHOUT TIME ZONE NOT NULL,
    as_of DATE NOT NULL,
    problem TEXT NOT NULL,
    solver TEXT NOT NULL,
    status TEXT NOT NULL,
    objective NUMERIC NOT NULL,
    cost NUMERIC NOT NULL,
    bound NUMERIC,
    summary TEXT NOT NULL,
    PRIMARY KEY (run_id),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE INDEX ix_modeldb_plans_snapshot_id ON modeldb_plans (snapshot_id);

CREATE TABLE modeldb_rates (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    currency TEXT NOT NULL,
    rate NUMERIC NOT NULL,
    PRIMARY KEY (snapshot_id, row_number),
    UNIQUE (snapshot_id, currency),
    CONSTRAINT modeldb_rates_rate_sign CHECK (rate > 0),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE TABLE modeldb_settings (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    name TEXT NOT NULL,
    value TEXT,
    PRIMARY KEY (snapshot_id, row_number),
    UNIQUE (snapshot_id, name),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE TABLE modeldb_storage (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    capacity NUMERIC NOT NULL,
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
    order_cost NUMERIC,
    currency TEXT,
    PRIMARY KEY (snapshot_id, row_number),
    UNIQUE (snapshot_id, supplier),
    CONSTRAINT modeldb_suppliers_order_cost_sign CHECK (order_cost >= 0),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE TABLE modeldb_bids (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    bid TEXT NOT NULL,
    supplier TEXT NOT NULL,
    item TEXT NOT NULL,
    price NUMERIC NOT NULL,
    delivery TIMESTAMP WITHOUT TIME ZONE NOT NULL,
    quantity NUMERIC,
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

CREATE INDEX modeldb_bids_item_index ON modeldb_bids (snapshot_id, item);

CREATE INDEX modeldb_bids_operation_index ON modeldb_bids (snapshot_id, operation);

CREATE INDEX modeldb_bids_supplier_index ON modeldb_bids (snapshot_id, supplier);

CREATE TABLE modeldb_consumes (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    operation TEXT NOT NULL,
    item TEXT NOT NULL,
    quantity NUMERIC NOT NULL,
    PRIMARY KEY (snapshot_id, row_number),
    FOREIGN KEY(snapshot_id, operation) REFERENCES modeldb_operations (snapshot_id, operation),
    FOREIGN KEY(snapshot_id, item) REFERENCES modeldb_item_ids (snapshot_id, item),
    CONSTRAINT modeldb_consumes_quantity_sign CHECK (quantity >= 0),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE INDEX modeldb_consumes_item_index ON modeldb_consumes (snapshot_id, item);

CREATE INDEX modeldb_consumes_operation_index ON modeldb_consumes (snapshot_id, operation);

CREATE TABLE modeldb_demand (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    item TEXT NOT NULL,
    due_date DATE NOT NULL,
    quantity NUMERIC NOT NULL,
    reference TEXT,
    site TEXT NOT NULL,
    PRIMARY KEY (snapshot_id, row_number),
    FOREIGN KEY(snapshot_id, item) REFERENCES modeldb_item_ids (snapshot_id, item),
    CONSTRAINT modeldb_demand_quantity_sign CHECK (quantity >= 0),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE INDEX modeldb_demand_item_index ON modeldb_demand (snapshot_id, item);

CREATE TABLE modeldb_holding_costs (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    item TEXT NOT NULL,
    holding_cost NUMERIC NOT NULL,
    valid_from DATE,
    valid_to DATE,
    PRIMARY KEY (snapshot_id, row_number),
    FOREIGN KEY(snapshot_id, item) REFERENCES modeldb_item_ids (snapshot_id, item),
    CONSTRAINT modeldb_holding_costs_holding_cost_sign CHECK (holding_cost >= 0),
    CONSTRAINT modeldb_holding_costs_valid_from_order CHECK (valid_from <= valid_to),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE INDEX modeldb_holding_costs_item_index ON modeldb_holding_costs (snapshot_id, item);

CREATE TABLE modeldb_items (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    item TEXT NOT NULL,
    name TEXT,
    unit TEXT,
    holding_cost NUMERIC,
    safety_stock NUMERIC,
    volume NUMERIC,
    priority NUMERIC,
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

CREATE TABLE modeldb_offers (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    offer TEXT,
    item TEXT NOT NULL,
    supplier TEXT NOT NULL,
    unit_price NUMERIC NOT NULL,
    line_cost NUMERIC,
    min_qty NUMERIC,
    max_qty NUMERIC,
    multiple NUMERIC,
    lead_days BIGINT,
    valid_from DATE,
    valid_to DATE,
    unit TEXT,
    unit_size NUMERIC,
    rebate_weight NUMERIC,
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

CREATE INDEX modeldb_offers_item_index ON modeldb_offers (snapshot_id, item);

CREATE INDEX modeldb_offers_supplier_index ON modeldb_offers (snapshot_id, supplier);

CREATE TABLE modeldb_open_orders (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    item TEXT NOT NULL,
    due_date DATE NOT NULL,
    quantity NUMERIC NOT NULL,
    supplier TEXT,
    reference TEXT,
    site TEXT NOT NULL,
    PRIMARY KEY (snapshot_id, row_number),
    FOREIGN KEY(snapshot_id, item) REFERENCES modeldb_item_ids (snapshot_id, item),
    CONSTRAINT modeldb_open_orders_quantity_sign CHECK (quantity >= 0),
    FOREIGN KEY(snapshot_id, supplier) REFERENCES modeldb_suppliers (snapshot_id, supplier),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE INDEX modeldb_open_orders_item_index ON modeldb_open_orders (snapshot_id, item);

CREATE INDEX modeldb_open_orders_supplier_index ON modeldb_open_orders (snapshot_id, supplier);

CREATE TABLE modeldb_plan_exceptions (
    run_id TEXT NOT NULL,
    row_number INTEGER NOT NULL,
    kind TEXT NOT NULL,
    message TEXT NOT NULL,
    item TEXT,
    site TEXT,
    date TIMESTAMP WITHOUT TIME ZONE,
    quantity NUMERIC,
    PRIMARY KEY (run_id, row_number),
    FOREIGN KEY(run_id) REFERENCES modeldb_plans (run_id)
);

CREATE TABLE modeldb_plan_lines (
    run_id TEXT NOT NULL,
    row_number INTEGER NOT NULL,
    order_id TEXT NOT NULL,
    supplier TEXT NOT NULL,
    item TEXT NOT NULL,
    offer TEXT NOT NULL,
    quantity NUMERIC NOT NULL,
    stock_quantity NUMERIC NOT NULL,
    unit_price NUMERIC NOT NULL,
    amount NUMERIC NOT NULL,
    order_date TIMESTAMP WITHOUT TIME ZONE NOT NULL,
    delivery_date TIMESTAMP WITHOUT TIME ZONE NOT NULL,
    unit TEXT,
    currency TEXT,
    requisition TEXT,
    fund TEXT,
    site TEXT,
    reason TEXT,
    PRIMARY KEY (run_id, row_number),
    FOREIGN KEY(run_id) REFERENCES modeldb_plans (run_id)
);

CREATE TABLE modeldb_plan_schedule (
    run_id TEXT NOT NULL,
    row_number INTEGER NOT NULL,
    operation TEXT NOT NULL,
    machine TEXT NOT NULL,
    start TIMESTAMP WITHOUT TIME ZONE NOT NULL,
    "end" TIMESTAMP WITHOUT TIME ZONE NOT NULL,
    PRIMARY KEY (run_id, row_number),
    FOREIGN KEY(run_id) REFERENCES modeldb_plans (run_id)
);

CREATE TABLE modeldb_precedences (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    predecessor TEXT NOT NULL,
    successor TEXT NOT NULL,
    lag NUMERIC,
    PRIMARY KEY (snapshot_id, row_number),
    FOREIGN KEY(snapshot_id, predecessor) REFERENCES modeldb_operations (snapshot_id, operation),
    FOREIGN KEY(snapshot_id, successor) REFERENCES modeldb_operations (snapshot_id, operation),
    CONSTRAINT modeldb_precedences_lag_sign CHECK (lag >= 0),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE INDEX modeldb_precedences_predecessor_index ON modeldb_precedences (snapshot_id, predecessor);

CREATE INDEX modeldb_precedences_successor_index ON modeldb_precedences (snapshot_id, successor);

CREATE TABLE modeldb_produces (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    operation TEXT NOT NULL,
    item TEXT NOT NULL,
    quantity NUMERIC NOT NULL,
    delay NUMERIC,
    PRIMARY KEY (snapshot_id, row_number),
    FOREIGN KEY(snapshot_id, operation) REFERENCES modeldb_operations (snapshot_id, operation),
    FOREIGN KEY(snapshot_id, item) REFERENCES modeldb_item_ids (snapshot_id, item),
    CONSTRAINT modeldb_produces_quantity_sign CHECK (quantity >= 0),
    CONSTRAINT modeldb_produces_delay_sign CHECK (delay >= 0),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE INDEX modeldb_produces_item_index ON modeldb_produces (snapshot_id, item);

CREATE INDEX modeldb_produces_operation_index ON modeldb_produces (snapshot_id, operation);

CREATE TABLE modeldb_rebates (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    supplier TEXT NOT NULL,
    threshold NUMERIC NOT NULL,
    rate NUMERIC NOT NULL,
    PRIMARY KEY (snapshot_id, row_number),
    UNIQUE (snapshot_id, supplier, threshold),
    FOREIGN KEY(snapshot_id, supplier) REFERENCES modeldb_suppliers (snapshot_id, supplier),
    CONSTRAINT modeldb_rebates_threshold_sign CHECK (threshold >= 0),
    CONSTRAINT modeldb_rebates_rate_sign CHECK (rate >= 0),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE TABLE modeldb_requisitions (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    requisition TEXT NOT NULL,
    fund TEXT NOT NULL,
    item TEXT NOT NULL,
    quantity NUMERIC NOT NULL,
    priority NUMERIC,
    PRIMARY KEY (snapshot_id, row_number),
    UNIQUE (snapshot_id, requisition),
    FOREIGN KEY(snapshot_id, fund) REFERENCES modeldb_funds (snapshot_id, fund),
    FOREIGN KEY(snapshot_id, item) REFERENCES modeldb_item_ids (snapshot_id, item),
    CONSTRAINT modeldb_requisitions_quantity_sign CHECK (quantity > 0),
    CONSTRAINT modeldb_requisitions_priority_sign CHECK (priority > 0),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE INDEX modeldb_requisitions_fund_index ON modeldb_requisitions (snapshot_id, fund);

CREATE INDEX modeldb_requisitions_item_index ON modeldb_requisitions (snapshot_id, item);

CREATE TABLE modeldb_resource_usage (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    resource TEXT NOT NULL,
    item TEXT NOT NULL,
    supplier TEXT,
    per_unit NUMERIC,
    per_line NUMERIC,
    PRIMARY KEY (snapshot_id, row_number),
    FOREIGN KEY(snapshot_id, item) REFERENCES modeldb_item_ids (snapshot_id, item),
    FOREIGN KEY(snapshot_id, supplier) REFERENCES modeldb_suppliers (snapshot_id, supplier),
    CONSTRAINT modeldb_resource_usage_per_unit_sign CHECK (per_unit >= 0),
    CONSTRAINT modeldb_resource_usage_per_line_sign CHECK (per_line >= 0),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE INDEX modeldb_resource_usage_item_index ON modeldb_resource_usage (snapshot_id, item);

CREATE INDEX modeldb_resource_usage_supplier_index ON modeldb_resource_usage (snapshot_id, supplier);

CREATE TABLE modeldb_stock (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    item TEXT NOT NULL,
    quantity NUMERIC NOT NULL,
    site TEXT NOT NULL,
    PRIMARY KEY (snapshot_id, row_number),
    FOREIGN KEY(snapshot_id, item) REFERENCES modeldb_item_ids (snapshot_id, item),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE INDEX modeldb_stock_item_index ON modeldb_stock (snapshot_id, item);

CREATE FUNCTION modeldb_refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE EXCEPTION 'what a model database holds is never changed; sync a new snapshot'; END $$;

CREATE TRIGGER modeldb_bids_fixed BEFORE UPDATE ON modeldb_bids EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_consumes_fixed BEFORE UPDATE ON modeldb_consumes EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_contents_fixed BEFORE UPDATE ON modeldb_contents EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_demand_fixed BEFORE UPDATE ON modeldb_demand EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_funds_fixed BEFORE UPDATE ON modeldb_funds EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_holding_costs_fixed BEFORE UPDATE ON modeldb_holding_costs EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_holidays_fixed BEFORE UPDATE ON modeldb_holidays EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_item_ids_fixed BEFORE UPDATE ON modeldb_item_ids EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_items_fixed BEFORE UPDATE ON modeldb_items EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_limits_fixed BEFORE UPDATE ON modeldb_limits EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_offers_fixed BEFORE UPDATE ON modeldb_offers EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_open_orders_fixed BEFORE UPDATE ON modeldb_open_orders EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_operations_fixed BEFORE UPDATE ON modeldb_operations EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_plan_exceptions_fixed BEFORE UPDATE ON modeldb_plan_exceptions EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_plan_lines_fixed BEFORE UPDATE ON modeldb_plan_lines EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_plan_schedule_fixed BEFORE UPDATE ON modeldb_plan_schedule EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_plans_fixed BEFORE UPDATE ON modeldb_plans EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_precedences_fixed BEFORE UPDATE ON modeldb_precedences EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_produces_fixed BEFORE UPDATE ON modeldb_produces EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_rates_fixed BEFORE UPDATE ON modeldb_rates EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_rebates_fixed BEFORE UPDATE ON modeldb_rebates EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_requisitions_fixed BEFORE UPDATE ON modeldb_requisitions EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_resource_usage_fixed BEFORE UPDATE ON modeldb_resource_usage EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_settings_fixed BEFORE UPDATE ON modeldb_settings EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_snapshots_fixed BEFORE UPDATE ON modeldb_snapshots EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_stock_fixed BEFORE UPDATE ON modeldb_stock EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_storage_fixed BEFORE UPDATE ON modeldb_storage EXECUTE FUNCTION modeldb_refuse();

CREATE TRIGGER modeldb_suppliers_fixed BEFORE UPDATE ON modeldb_suppliers EXECUTE FUNCTION modeldb_refuse();
