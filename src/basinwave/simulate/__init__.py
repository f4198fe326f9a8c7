"""Synthetic ground motion: valleys, layered crusts, and pulses across an array."""

from .layered import layered_seismograms
from .pulses import Pulse, pulse_records
from .source import PointSource
from .synthetics import Synthetics
from .transect import base_from_depths
from .valley import ValleyResponse, valley_response
from .valley_model import ValleyModel
from .valley_motion import valley_seismograms

__all__ = [
    "PointSource",
    "Pulse",
    "Synthetics",
    "ValleyModel",
    "ValleyResponse",
    "base_from_depths",
    "layered_seismograms",
    "pulse_records",
    "valley_response",
    "valley_seismograms",
]
