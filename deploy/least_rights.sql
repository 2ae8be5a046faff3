-- A PostgreSQL role that can run the nightly job, and no more.
-- First let the database's owner create erpplan's own tables: erpplan orders prepare URL
-- Then, as a user who may create roles:  psql --file least_rights.sql --command '\password erpplan' erp
BEGIN;

CREATE ROLE erpplan LOGIN CONNECTION LIMIT 5;
DO $$ BEGIN EXECUTE format('GRANT CONNECT ON DATABASE %I TO erpplan', current_database()); END $$;
GRANT USAGE ON SCHEMA public TO erpplan;

-- The input. Name here every input table that you have, or every table and view that your mapping reads.
GRANT SELECT ON items, suppliers, offers, stock, demand, open_orders TO erpplan;

-- The order book. The role cannot change or remove the record of a run or of a decision.
GRANT SELECT ON erpplan_version TO erpplan;
GRANT SELECT, INSERT ON erpplan_runs TO erpplan;
GRANT SELECT, INSERT, UPDATE, DELETE ON erpplan_orders TO erpplan;
GRANT SELECT, INSERT, DELETE ON erpplan_order_lines, erpplan_schedule, erpplan_exceptions TO erpplan;
-- A role that was made for schema 0001 needs only these grants, after `erpplan orders prepare`.
GRANT SELECT, INSERT ON erpplan_decisions TO erpplan;
GRANT SELECT, INSERT, DELETE ON erpplan_holds, erpplan_notes, erpplan_internal_order_lines TO erpplan;
GRANT SELECT, INSERT, UPDATE, DELETE ON erpplan_internal_orders TO erpplan;

COMMIT;
