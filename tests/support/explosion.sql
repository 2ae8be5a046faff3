-- The demand for components by item and day, on PostgreSQL, from the tables as `sync` writes them.
-- It shares no code with the product. Each round of the recursion nets one level, and passes the deeper ones on.
WITH RECURSIVE
today AS (SELECT value::date AS as_of FROM settings WHERE name = 'as_of'),
depths (item, level) AS (
    SELECT item, 0 FROM items
    UNION
    SELECT component, level + 1 FROM depths JOIN bom ON parent = item
),
made AS (
    SELECT item, level, coalesce(make_days, 0)::int AS make_days, coalesce(safety_stock, 0) AS safety_stock
    FROM items JOIN (SELECT item, max(level) AS level FROM depths GROUP BY item) lowest USING (item)
    WHERE EXISTS (SELECT FROM bom WHERE parent = item) AND NOT EXISTS (SELECT FROM offers WHERE offers.item = items.item)
),
given (item, day, quantity) AS (
    SELECT item, greatest(due_date - as_of, 0), quantity FROM demand, today
    UNION ALL SELECT item, greatest(due_date - as_of, 0), -quantity FROM open_orders, today
    UNION ALL SELECT item, 0, -quantity FROM stock
    UNION ALL SELECT item, 0, safety_stock FROM made
),
needs (round, item, day, quantity, is_new) AS (
    SELECT 0, item, day, quantity::float8, false FROM given
    UNION ALL (
        WITH previous AS (SELECT * FROM needs),
        waiting AS (
            SELECT round, level, make_days, item, day, sum(quantity) AS quantity
            FROM previous JOIN made USING (item) GROUP BY round, level, make_days, item, day
        ),
        deficits AS (
            SELECT round, make_days, item, day, sum(quantity) OVER (PARTITION BY item ORDER BY day) AS deficit
            FROM waiting WHERE level = round
        ),
        lots AS (
            SELECT round, item, greatest(day - make_days, 0) AS start, deficit - greatest(max(deficit) OVER earlier, 0) AS lot
            FROM deficits
            WINDOW earlier AS (PARTITION BY item ORDER BY day ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
        )
        SELECT round + 1, item, day, quantity, false FROM waiting WHERE level > round
        UNION ALL
        SELECT round + 1, component, start, lot * (quantity * (1 + coalesce(scrap, 0)))::float8, true
        FROM lots JOIN bom ON parent = item, today
        WHERE lot > 1e-7 AND as_of + start BETWEEN coalesce(valid_from, '-infinity') AND coalesce(valid_to, 'infinity')
    )
)
SELECT item, day, sum(quantity) FROM needs WHERE is_new GROUP BY item, day
