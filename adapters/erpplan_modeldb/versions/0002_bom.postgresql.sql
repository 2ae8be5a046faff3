ALTER TABLE modeldb_items ADD COLUMN make_days BIGINT CONSTRAINT modeldb_items_make_days_sign CHECK (make_days >= 0);

CREATE TABLE modeldb_bom (
    snapshot_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    parent TEXT NOT NULL,
    component TEXT NOT NULL,
    quantity NUMERIC NOT NULL,
    scrap NUMERIC,
    valid_from DATE,
    valid_to DATE,
    PRIMARY KEY (snapshot_id, row_number),
    FOREIGN KEY(snapshot_id, parent) REFERENCES modeldb_item_ids (snapshot_id, item),
    FOREIGN KEY(snapshot_id, component) REFERENCES modeldb_item_ids (snapshot_id, item),
    CONSTRAINT modeldb_bom_quantity_sign CHECK (quantity >= 0),
    CONSTRAINT modeldb_bom_scrap_sign CHECK (scrap >= 0),
    CONSTRAINT modeldb_bom_valid_from_order CHECK (valid_from <= valid_to),
    FOREIGN KEY(snapshot_id) REFERENCES modeldb_snapshots (snapshot_id)
);

CREATE INDEX modeldb_bom_component_index ON modeldb_bom (snapshot_id, component);

CREATE INDEX modeldb_bom_parent_index ON modeldb_bom (snapshot_id, parent);

CREATE TRIGGER modeldb_bom_fixed BEFORE UPDATE ON modeldb_bom EXECUTE FUNCTION modeldb_refuse();
