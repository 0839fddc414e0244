"""The Python client behind the protocol of drivers.py."""

import functools
import itertools
import json
import re
import sys

from google.protobuf import json_format
from google.protobuf.message import Message

import concave
from concave import Contract, Tie, v1


def build_markets():
    yield concave.build_market(
        firms={"2": [["1", "__proto__"], Tie("__proto__", "1")], "1": ["1"]},
        workers={"__proto__": ["2"], "1": [Tie("2", "1")]},
        quotas={"1": 0},
        leaders={"1": "__proto__"},
    )
    yield concave.build_market(
        firms={"f": ["x"]},
        workers={"w": ["x"]},
        contracts={"x": Contract("f", "w", {"__proto__": "é"})},
    )


@functools.cache
def connect(address, ca=None, cert=None, key=None, token=None, allowCleartextToken=False):
    tls = ca and concave.Tls(ca=ca.encode(), cert=cert and cert.encode(), key=key and key.encode())
    return concave.Client(address, tls=tls, token=token, allow_cleartext_token=allowCleartextToken)


def responses(client, command):
    method = command["method"]
    if method == "BuildMarkets":
        return build_markets()
    request = json_format.ParseDict(command["request"], getattr(v1, f"{method}Request")())
    call = getattr(client, re.sub(r"\B([A-Z])", r"_\1", method).lower())
    argument = request.id if method in ("CancelJob", "DeleteJob") else request
    result = call(argument, timeout=command["timeoutMs"] / 1000)
    return [result] if isinstance(result, Message) else result or []


def run(command):
    try:
        client = connect(**command["connection"])
    except ValueError as refusal:
        return {"refusal": str(refusal)}
    reply = {"responses": []}
    try:
        for response in itertools.islice(responses(client, command), command["take"]):
            reply["responses"].append(json_format.MessageToDict(response))
    except concave.ConcaveError as error:
        reply["code"] = error.code.value[0]
        if isinstance(error, concave.InvalidRequestError):
            reply["violations"] = error.violations
    return reply


for line in sys.stdin:
    print(json.dumps(run(json.loads(line))), flush=True)
