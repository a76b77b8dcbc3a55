"""The requests in a journal, from which the demand is learned again after a restart."""

from __future__ import annotations

import sqlite3

from amr_scheduler.fleet.deliveries.status import DeliveryState
from amr_scheduler.fleet.learning.demand import Arrival

# SQLite picks the fields out many times faster than whole records can be read.
_QUERY = """
    SELECT coalesce(json_extract(data, '$.request.ready'), json_extract(data, '$.received')),
        json_extract(data, '$.request.origin'), json_extract(data, '$.request.priority'),
        coalesce(json_extract(data, '$.request.category'), '')
    FROM deliveries
    WHERE (ended IS NULL OR ended >= ?) AND CASE WHEN json_valid(data) THEN
        json_extract(data, '$.received') NOT NULL AND json_extract(data, '$.ending[0]') IS NOT ? END
"""


def past_requests(journal: sqlite3.Connection, ended_since: float) -> list[Arrival]:
    """Return those that were accepted."""
    rows = journal.execute(_QUERY, [ended_since, int(DeliveryState.REJECTED)])
    return [Arrival(*row) for row in rows]
