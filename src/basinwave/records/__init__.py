"""Records, stations and events, and the readers of their files."""

from .events import read_events
from .reading import as_records, read
from .record import Channel, Event, Record
from .stations import Station, StationTable, read_stations

__all__ = [
    "Channel",
    "Event",
    "Record",
    "Station",
    "StationTable",
    "as_records",
    "read",
    "read_events",
    "read_stations",
]
