ALTER TABLE modeldb_suppliers ADD COLUMN active TEXT;

ALTER TABLE modeldb_suppliers ADD COLUMN min_order_value NUMERIC CONSTRAINT modeldb_suppliers_min_order_value_sign CHECK (min_order_value >= 0);

ALTER TABLE modeldb_suppliers ADD COLUMN free_from NUMERIC CONSTRAINT modeldb_suppliers_free_from_sign CHECK (free_from >= 0);

ALTER TABLE modeldb_suppliers ADD COLUMN delivery_days TEXT;

ALTER TABLE modeldb_suppliers ADD COLUMN order_days TEXT;

ALTER TABLE modeldb_suppliers ADD COLUMN address TEXT;

ALTER TABLE modeldb_suppliers ADD COLUMN email TEXT;

ALTER TABLE modeldb_bom ADD COLUMN active TEXT;

ALTER TABLE modeldb_bom ADD COLUMN base_quantity NUMERIC CONSTRAINT modeldb_bom_base_quantity_sign CHECK (base_quantity > 0);

ALTER TABLE modeldb_bom ADD COLUMN unit TEXT;

ALTER TABLE modeldb_demand DROP CONSTRAINT modeldb_demand_quantity_sign;

ALTER TABLE modeldb_demand ADD COLUMN done NUMERIC CONSTRAINT modeldb_demand_done_sign CHECK (done >= 0);

ALTER TABLE modeldb_demand ADD COLUMN status TEXT;

ALTER TABLE modeldb_demand ADD COLUMN unit TEXT;

ALTER TABLE modeldb_holidays ADD COLUMN until DATE;

ALTER TABLE modeldb_holidays ADD COLUMN supplier TEXT;

ALTER TABLE modeldb_holidays ADD CONSTRAINT modeldb_holidays_holiday_order CHECK (holiday <= until);

ALTER TABLE modeldb_holidays ADD FOREIGN KEY(snapshot_id, supplier) REFERENCES modeldb_suppliers (snapshot_id, supplier);

CREATE INDEX modeldb_holidays_supplier_index ON modeldb_holidays (snapshot_id, supplier);

ALTER TABLE modeldb_items ADD COLUMN active TEXT;

ALTER TABLE modeldb_items ADD COLUMN receipt_days BIGINT CONSTRAINT modeldb_items_receipt_days_sign CHECK (receipt_days >= 0);

ALTER TABLE modeldb_items ADD COLUMN shelf_life_days BIGINT CONSTRAINT modeldb_items_shelf_life_days_sign CHECK (shelf_life_days >= 0);

ALTER TABLE modeldb_items ADD COLUMN service_level NUMERIC CONSTRAINT modeldb_items_service_level_sign CHECK (service_level > 0);

ALTER TABLE modeldb_items ADD COLUMN shortage_cost NUMERIC CONSTRAINT modeldb_items_shortage_cost_sign CHECK (shortage_cost >= 0);

ALTER TABLE modeldb_items ADD COLUMN "group" TEXT;

ALTER TABLE modeldb_items ADD COLUMN reorder_point NUMERIC CONSTRAINT modeldb_items_reorder_point_sign CHECK (reorder_point >= 0);

ALTER TABLE modeldb_items ADD COLUMN order_up_to NUMERIC CONSTRAINT modeldb_items_order_up_to_sign CHECK (order_up_to >= 0);

ALTER TABLE modeldb_items ADD COLUMN supply TEXT;

ALTER TABLE modeldb_items ADD COLUMN make_min NUMERIC CONSTRAINT modeldb_items_make_min_sign CHECK (make_min >= 0);

ALTER TABLE modeldb_items ADD COLUMN make_multiple NUMERIC CONSTRAINT modeldb_items_make_multiple_sign CHECK (make_multiple > 0);

ALTER TABLE modeldb_items ADD COLUMN replaced_by TEXT;

ALTER TABLE modeldb_offers ADD COLUMN active TEXT;

ALTER TABLE modeldb_offers ADD COLUMN price_per NUMERIC CONSTRAINT modeldb_offers_price_per_sign CHECK (price_per > 0);

ALTER TABLE modeldb_offers ADD COLUMN discount NUMERIC CONSTRAINT modeldb_offers_discount_sign CHECK (discount >= 0);

ALTER TABLE modeldb_offers ADD COLUMN lead_working_days BIGINT CONSTRAINT modeldb_offers_lead_working_days_sign CHECK (lead_working_days >= 0);

ALTER TABLE modeldb_offers ADD COLUMN total_qty NUMERIC CONSTRAINT modeldb_offers_total_qty_sign CHECK (total_qty >= 0);

ALTER TABLE modeldb_offers ADD COLUMN preferred TEXT;

ALTER TABLE modeldb_open_orders DROP CONSTRAINT modeldb_open_orders_quantity_sign;

ALTER TABLE modeldb_open_orders ADD COLUMN done NUMERIC CONSTRAINT modeldb_open_orders_done_sign CHECK (done >= 0);

ALTER TABLE modeldb_open_orders ADD COLUMN status TEXT;

ALTER TABLE modeldb_open_orders ADD COLUMN unit TEXT;

ALTER TABLE modeldb_open_orders ADD COLUMN confirmed_date DATE;

ALTER TABLE modeldb_rebates ADD COLUMN retroactive TEXT;

ALTER TABLE modeldb_stock ADD COLUMN status TEXT;

ALTER TABLE modeldb_stock ADD COLUMN expires DATE;

ALTER TABLE modeldb_stock ADD COLUMN unit TEXT;

CREATE TABLE modeldb_units (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    unit TEXT NOT NULL,
    size NUMERIC NOT NULL,
    item TEXT,
    PRIMARY KEY (snapshot_id, row_number),
    UNIQUE (snapshot_id, unit, item),
    CONSTRAINT modeldb_units_size_sign CHECK (size > 0),
    FOREIGN KEY(snapshot_id, item) REFERENCES modeldb_item_ids (snapshot_id, item),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE INDEX modeldb_units_item_index ON modeldb_units (snapshot_id, item);

CREATE TRIGGER modeldb_units_fixed BEFORE UPDATE ON modeldb_units EXECUTE FUNCTION modeldb_refuse();

CREATE TABLE modeldb_history (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    item TEXT NOT NULL,
    date DATE NOT NULL,
    quantity NUMERIC NOT NULL,
    site TEXT NOT NULL,
    unit TEXT,
    PRIMARY KEY (snapshot_id, row_number),
    FOREIGN KEY(snapshot_id, item) REFERENCES modeldb_item_ids (snapshot_id, item),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE INDEX modeldb_history_item_index ON modeldb_history (snapshot_id, item);

CREATE TRIGGER modeldb_history_fixed BEFORE UPDATE ON modeldb_history EXECUTE FUNCTION modeldb_refuse();

CREATE TABLE modeldb_stockouts (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    item TEXT NOT NULL,
    valid_from DATE,
    valid_to DATE,
    site TEXT NOT NULL,
    PRIMARY KEY (snapshot_id, row_number),
    FOREIGN KEY(snapshot_id, item) REFERENCES modeldb_item_ids (snapshot_id, item),
    CONSTRAINT modeldb_stockouts_valid_from_order CHECK (valid_from <= valid_to),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE INDEX modeldb_stockouts_item_index ON modeldb_stockouts (snapshot_id, item);

CREATE TRIGGER modeldb_stockouts_fixed BEFORE UPDATE ON modeldb_stockouts EXECUTE FUNCTION modeldb_refuse();

CREATE TABLE modeldb_forecast (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    item TEXT NOT NULL,
    valid_from DATE NOT NULL,
    valid_to DATE NOT NULL,
    quantity NUMERIC NOT NULL,
    site TEXT NOT NULL,
    PRIMARY KEY (snapshot_id, row_number),
    FOREIGN KEY(snapshot_id, item) REFERENCES modeldb_item_ids (snapshot_id, item),
    CONSTRAINT modeldb_forecast_quantity_sign CHECK (quantity >= 0),
    CONSTRAINT modeldb_forecast_valid_from_order CHECK (valid_from <= valid_to),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE INDEX modeldb_forecast_item_index ON modeldb_forecast (snapshot_id, item);

CREATE TRIGGER modeldb_forecast_fixed BEFORE UPDATE ON modeldb_forecast EXECUTE FUNCTION modeldb_refuse();

CREATE TABLE modeldb_lanes (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    from_site TEXT NOT NULL,
    to_site TEXT NOT NULL,
    days BIGINT,
    unit_cost NUMERIC,
    item TEXT,
    kind TEXT,
    PRIMARY KEY (snapshot_id, row_number),
    CONSTRAINT modeldb_lanes_days_sign CHECK (days >= 0),
    CONSTRAINT modeldb_lanes_unit_cost_sign CHECK (unit_cost >= 0),
    FOREIGN KEY(snapshot_id, item) REFERENCES modeldb_item_ids (snapshot_id, item),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE INDEX modeldb_lanes_item_index ON modeldb_lanes (snapshot_id, item);

CREATE TRIGGER modeldb_lanes_fixed BEFORE UPDATE ON modeldb_lanes EXECUTE FUNCTION modeldb_refuse();

CREATE TABLE modeldb_addresses (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    name TEXT NOT NULL,
    address TEXT,
    email TEXT,
    phone TEXT,
    tax_id TEXT,
    for_site TEXT,
    PRIMARY KEY (snapshot_id, row_number),
    UNIQUE (snapshot_id, for_site),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE TRIGGER modeldb_addresses_fixed BEFORE UPDATE ON modeldb_addresses EXECUTE FUNCTION modeldb_refuse();

CREATE TABLE modeldb_shifts (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    weekdays TEXT NOT NULL,
    start TEXT NOT NULL,
    "end" TEXT NOT NULL,
    PRIMARY KEY (snapshot_id, row_number),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE TRIGGER modeldb_shifts_fixed BEFORE UPDATE ON modeldb_shifts EXECUTE FUNCTION modeldb_refuse();

CREATE TABLE modeldb_plan_transfer_orders (
    run_id TEXT NOT NULL,
    row_number INTEGER NOT NULL,
    order_id TEXT NOT NULL,
    item TEXT NOT NULL,
    from_site TEXT NOT NULL,
    to_site TEXT NOT NULL,
    quantity NUMERIC NOT NULL,
    ship_date DATE NOT NULL,
    arrival_date DATE NOT NULL,
    reason TEXT,
    PRIMARY KEY (run_id, row_number),
    FOREIGN KEY(run_id) REFERENCES modeldb_plans (run_id)
);

CREATE TRIGGER modeldb_plan_transfer_orders_fixed BEFORE UPDATE ON modeldb_plan_transfer_orders EXECUTE FUNCTION modeldb_refuse();

CREATE TABLE modeldb_plan_make_orders (
    run_id TEXT NOT NULL,
    row_number INTEGER NOT NULL,
    order_id TEXT NOT NULL,
    item TEXT NOT NULL,
    quantity NUMERIC NOT NULL,
    start_date DATE NOT NULL,
    due_date DATE NOT NULL,
    site TEXT,
    reason TEXT,
    PRIMARY KEY (run_id, row_number),
    FOREIGN KEY(run_id) REFERENCES modeldb_plans (run_id)
);

CREATE TRIGGER modeldb_plan_make_orders_fixed BEFORE UPDATE ON modeldb_plan_make_orders EXECUTE FUNCTION modeldb_refuse();
