"""Records, stations and events, and the readers of their files."""

from .record import Channel, Event, Record

__all__ = ["Channel", "Event", "Record"]
