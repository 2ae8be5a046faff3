BEGIN TRANSACTION;
CREATE TABLE erpplan_exceptions (
	run_id TEXT NOT NULL,
	problem TEXT NOT NULL,
	site TEXT NOT NULL,
	kind TEXT NOT NULL,
	item TEXT,
	date DATE,
	quantity DOUBLE,
	message TEXT NOT NULL
);
CREATE TABLE erpplan_order_lines (
	order_id TEXT NOT NULL,
	line INTEGER NOT NULL,
	item TEXT NOT NULL,
	quantity DOUBLE NOT NULL,
	unit TEXT,
	stock_quantity DOUBLE NOT NULL,
	unit_price DOUBLE NOT NULL,
	amount DOUBLE NOT NULL,
	arrival DATETIME NOT NULL,
	offer TEXT,
	requisition TEXT,
	operation TEXT,
	spend DOUBLE,
	rebate_volume DOUBLE,
	reason TEXT,
	PRIMARY KEY (order_id, line)
);
INSERT INTO "erpplan_order_lines" VALUES('EP270111-VWPU2DMT35',1,'A',4.0,NULL,4.0,10.0,40.0,'2027-01-11 00:00:00.000000','1',NULL,NULL,40.0,40.0,'Covers demand of 4, due 11 Jan. No other supplier offers it.');
INSERT INTO "erpplan_order_lines" VALUES('EP270118-IHC2DWOWI6',1,'A',6.0,NULL,6.0,10.0,60.0,'2027-01-18 00:00:00.000000','1',NULL,NULL,60.0,60.0,'Covers demand of 6, due 18 Jan. No other supplier offers it.');
CREATE TABLE erpplan_orders (
	order_id TEXT NOT NULL,
	run_id TEXT NOT NULL,
	supplier TEXT NOT NULL,
	order_date DATE NOT NULL,
	delivery_date DATE NOT NULL,
	status TEXT NOT NULL,
	problem TEXT NOT NULL,
	site TEXT NOT NULL,
	fund TEXT,
	currency TEXT,
	total DOUBLE NOT NULL,
	changed_at DATETIME NOT NULL,
	sent_at DATETIME,
	erp_reference TEXT,
	seen_at DATETIME,
	PRIMARY KEY (order_id),
	CONSTRAINT erpplan_orders_known_status CHECK (status in ('proposed', 'superseded', 'approved', 'released', 'cancelled'))
);
INSERT INTO "erpplan_orders" VALUES('EP270111-VWPU2DMT35','20261219T001101.800200-f211ae','S','2027-01-11','2027-01-11','approved','replenishment','',NULL,NULL,40.0,'2026-12-19 00:11:03.217796',NULL,NULL,NULL);
INSERT INTO "erpplan_orders" VALUES('EP270118-IHC2DWOWI6','20261219T001101.800200-f211ae','S','2027-01-18','2027-01-18','proposed','replenishment','',NULL,NULL,60.0,'2026-12-19 00:11:02.676321',NULL,NULL,NULL);
CREATE TABLE erpplan_runs (
	run_id TEXT NOT NULL,
	status TEXT NOT NULL,
	job TEXT NOT NULL,
	problem TEXT NOT NULL,
	solver TEXT NOT NULL,
	source TEXT NOT NULL,
	started_at DATETIME NOT NULL,
	finished_at DATETIME NOT NULL,
	as_of DATE,
	cost DOUBLE,
	spend DOUBLE,
	currency TEXT NOT NULL,
	orders INTEGER,
	row_counts TEXT NOT NULL,
	summary TEXT NOT NULL,
	error TEXT NOT NULL,
	PRIMARY KEY (run_id)
);
INSERT INTO "erpplan_runs" VALUES('20261219T001101.800200-f211ae','done','','replenishment','mrp','case','2026-12-19 00:10:56.464030','2026-12-19 00:11:02.676321','2027-01-04',100.0,100.0,'',2,'{"settings": 3, "items": 1, "demand": 2, "suppliers": 1, "offers": 1}','{"format": 1, "problem": "replenishment", "solver": "mrp", "status": "feasible", "objective": 100.0, "cost": {"purchase": 100.0, "ordering": 0.0, "holding": 0.0, "rebate": 0.0, "lateness": 0.0, "total": 100.0}, "shortage": 0.0, "below_safety": 0.0, "bound": null, "gap": null, "baseline": {"objective": 100.0, "cost": {"purchase": 100.0, "ordering": 0.0, "holding": 0.0, "rebate": 0.0, "lateness": 0.0, "total": 100.0}, "shortage": 0.0, "below_safety": 0.0}, "plan_found_by": "mrp", "bound_found_by": null, "as_of": "2027-01-04", "currency": "", "orders": 2, "lines": 2, "exceptions": {}, "rows_beyond_horizon": {}, "details": {}, "warnings": [], "seed": 0, "seconds": 3.14}','');
CREATE TABLE erpplan_schedule (
	run_id TEXT NOT NULL,
	problem TEXT NOT NULL,
	site TEXT NOT NULL,
	operation TEXT NOT NULL,
	machine TEXT NOT NULL,
	start DATETIME NOT NULL,
	"end" DATETIME NOT NULL
);
CREATE TABLE erpplan_version (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT erpplan_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "erpplan_version" VALUES('0001');
CREATE INDEX erpplan_orders_by_status ON erpplan_orders (status, delivery_date);
COMMIT;
