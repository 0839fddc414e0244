import pickle
from fractions import Fraction

import pytest

from concave import Client, FieldViolation, InvalidRequestError, Tls, exact_time, v1
from concave._channel import is_loopback


def test_times_are_exact_beyond_floats():
    assert exact_time(v1.Share(time=f"1/{10**400}")) == Fraction(1, 10**400)
    assert exact_time(v1.Pivot(time="0")) == 0


def test_only_literal_loopback_addresses_count_as_loopback():
    near = ["localhost:1", "127.0.0.1:1", "127.8.9.10:1", "[::1]:1"]
    far = ["localhost.example:1", "127.0.0.1.example:1", "127.0.0.256:1", "[::]:1"]
    assert list(filter(is_loopback, near + far)) == near


def test_secrets_are_not_quoted():
    with pytest.raises(ValueError, match="printable") as refusal:
        Client("", token="secret\n")
    assert "secret" not in str(refusal.value)
    assert "secret" not in repr(Tls(cert=b"public", key=b"secret"))


def test_a_certificate_needs_its_key():
    with pytest.raises(ValueError, match="both"):
        Tls(cert=b"public")


def test_errors_can_pass_between_processes():
    error = InvalidRequestError("bad", [FieldViolation("market", "is missing")])
    copy = pickle.loads(pickle.dumps(error))
    assert (str(copy), copy.violations) == ("INVALID_ARGUMENT: bad", error.violations)
