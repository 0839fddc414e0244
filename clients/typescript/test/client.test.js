import assert from "node:assert/strict";
import { test } from "node:test";
import { InvalidRequestError } from "concave-client";
import { Code, ConcaveClient, ConnectError } from "concave-client/node";
import { isLoopback } from "../dist/node/channel.js";

test("only literal loopback addresses count as loopback", () => {
  for (const address of ["localhost:1", "127.0.0.1:1", "127.8.9.10:1", "[::1]:1"]) {
    assert.ok(isLoopback(address), address);
  }
  for (const address of ["localhost.example:1", "127.0.0.1.example:1", "127.0.0.256:1", "[::]:1"]) {
    assert.ok(!isLoopback(address), address);
  }
});

test("a malformed token is refused without being quoted", () => {
  assert.throws(
    () => new ConcaveClient("", { token: "secret\n" }),
    (error) => /printable/.test(error.message) && !/secret/.test(error.message),
  );
});

test("an InvalidRequestError is a ConnectError, but not the reverse", () => {
  const plain = new ConnectError("bad", Code.InvalidArgument);
  assert.ok(new InvalidRequestError(plain) instanceof ConnectError);
  assert.ok(new InvalidRequestError(plain) instanceof InvalidRequestError);
  assert.ok(!(plain instanceof InvalidRequestError));
});
