-- One row: the times between which records were lost.
SELECT min(time) AS first_time, max(time) AS last_time FROM lost
