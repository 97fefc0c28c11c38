-- One row per year, period and reading of a leak point that applies to part of that period.
--
-- A reading holds until the point's next, and the first from 1 January of its year. Of two at one
-- time the lower holds, as the re-measurement after a repair.
-- A row without a reading is listed in its own year, and stands for no time.
-- The wide columns join in last and the result is not sorted: either would double the memory.
WITH counted AS (
    SELECT records_leaks.rowid AS record_no, year, time, trim(point) AS point, ppm,
        nullif(replace(trim(leak_group), '/', '-'), '') AS own_group
    FROM records_leaks, reporting_window
    WHERE time >= counts_from AND time < counts_before AND trim(point) <> ''
),
logged AS (
    -- A row that names no group keeps the one that the point was last given.
    SELECT record_no, year, time, counted.point, ppm, coalesce(own_group, named.id) AS named_group
    FROM counted
    ASOF LEFT JOIN (
        SELECT point, time AS named_at, min(own_group) AS id
        FROM counted WHERE own_group IS NOT NULL GROUP BY point, time
    ) AS named ON named.point = counted.point AND time >= named_at
),
by_prefix AS (
    SELECT point, arg_max(id, length(prefix)) AS id
    FROM (SELECT DISTINCT point FROM logged WHERE named_group IS NULL)
    JOIN leak_prefixes ON starts_with(point, prefix)
    GROUP BY point
),
grouped AS (
    SELECT logged.*, coalesce(named_group, by_prefix.id) AS leak_group,
        regexp_replace(upper(point), '[^\pL\pN]', '', 'g') AS bare_name,
        if(leak_group IN (FROM loose_groups), bare_name, point) AS known_as
    FROM logged LEFT JOIN by_prefix USING (point)
),
spans AS (
    SELECT record_no, leak_group, bare_name,
        CASE WHEN row_number() OVER history = 1 THEN '-infinity'::DOUBLE ELSE epoch(time) END AS from_s,
        coalesce(lead(epoch(time)) OVER history, 'infinity'::DOUBLE) AS to_s,
        min(year) OVER history AS first_year, first(ppm) OVER history AS first_ppm
    FROM grouped
    WHERE ppm IS NOT NULL
    WINDOW history AS (PARTITION BY leak_group, known_as ORDER BY time, ppm DESC, record_no)
    UNION ALL
    SELECT record_no, leak_group, bare_name, epoch(time) + 1, epoch(time) + 1, year, NULL
    FROM grouped
    WHERE ppm IS NULL
),
whole_years AS (
    SELECT year, make_date(year, 1, 1) AS first_day,
        least(make_date(year, 12, 31), counts_before::DATE - 1) AS last_day
    FROM reporting_window, range(year(counts_from), year(counts_before::DATE - 1) + 1) AS years (year)
),
periods AS MATERIALIZED (
    SELECT year, leak_group,
        coalesce(own.first_day, whole_years.first_day) AS first_day,
        coalesce(own.last_day, whole_years.last_day) AS last_day,
        epoch(coalesce(own.first_day, whole_years.first_day)::TIMESTAMPTZ) AS starts_s,
        epoch((coalesce(own.last_day, whole_years.last_day) + 1)::TIMESTAMPTZ) AS ends_s
    FROM (SELECT DISTINCT leak_group FROM grouped)
    CROSS JOIN whole_years
    LEFT JOIN (
        SELECT year, id AS leak_group, first_day, last_day, in_service
        FROM equipment_periods WHERE kind = 'fugitive'
    ) AS own USING (year, leak_group)
    WHERE in_service IS NOT false
)
SELECT periods.year, spans.leak_group, first_day, last_day, trim(point) AS point, component,
    coalesce(nullif(service, ''), 'all') AS service, time, ppm,
    (least(to_s, ends_s) - greatest(from_s, starts_s)) / 3600 AS hours,
    to_s >= ends_s AS is_latest, first_year, first_ppm, bare_name, is_cut_off, file, sha256, sheet, line
FROM spans
JOIN periods USING (leak_group)
JOIN records_leaks ON records_leaks.rowid = record_no
WHERE periods.year >= first_year AND to_s > starts_s AND from_s < ends_s
