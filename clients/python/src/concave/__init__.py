"""Client for the Concave stable-matching service. The messages are in `concave.v1`."""

from concave import v1
from concave._channel import Tls
from concave._client import Client
from concave._errors import ConcaveError, FieldViolation, InvalidRequestError
from concave._exact import exact_time
from concave._market import Contract, Tie, build_market

__all__ = [
    "Client",
    "ConcaveError",
    "Contract",
    "FieldViolation",
    "InvalidRequestError",
    "Tie",
    "Tls",
    "build_market",
    "exact_time",
    "v1",
]
