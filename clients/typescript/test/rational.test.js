import assert from "node:assert/strict";
import { test } from "node:test";
import { Rational } from "concave-client";

test("every form is read in lowest terms", () => {
  const forms = { 3: "3", "2/4": "1/2", 0.25: "1/4", "-0.5": "-1/2", "0/7": "0" };
  for (const [text, lowest] of Object.entries(forms)) {
    assert.equal(`${Rational.parse(text)}`, lowest);
  }
  assert.equal(JSON.stringify(new Rational(2n, -6n)), '"-1/3"');
});

test("other text is refused", () => {
  for (const text of ["", "1e3", "1/", "1.5/2", " 1", "0x10"]) {
    assert.throws(() => Rational.parse(text), SyntaxError);
  }
  assert.throws(() => Rational.parse("1/0"), RangeError);
});

test("arithmetic is exact beyond doubles", () => {
  const tiny = new Rational(1n, 10n ** 400n);
  const one = new Rational(1n);
  assert.equal(one.add(tiny).compare(one), 1);
  assert.equal(tiny.compare(one), -1);
  assert.ok(tiny.multiply(new Rational(10n ** 400n)).equals(one));
  assert.equal(`${Rational.parse("1/3").add(Rational.parse("1/6"))}`, "1/2");
});
