import assert from "node:assert/strict";
import { test } from "node:test";
import { create } from "@bufbuild/protobuf";
import { AssignmentSchema, MarketSchema } from "concave-client";
import { Roster } from "../market/roster.js";
import { countChoices, placeWorkers } from "./placements.js";

test("tied choices share a number, and the long tail shares a bin", () => {
  const firms = Array.from({ length: 14 }, (_, index) => `f${index + 1}`);
  const workers = [
    { id: "tied", firms: ["f1", "f2", "f3", "f4"], ranks: [5, 5, 9, 9] },
    { id: "tenth", firms },
    { id: "last", firms },
    { id: "nowhere", firms },
  ];
  const held = Object.entries({ f4: "tied", f10: "tenth", f14: "last" }).map(([firm, worker]) =>
    create(AssignmentSchema, { firm, workers: [worker] }),
  );
  const placements = placeWorkers(new Roster(create(MarketSchema, { workers })), held, []);
  assert.deepEqual(
    placements.map(({ choice }) => choice),
    [2, 10, 14, 0],
  );
  assert.deepEqual(
    countChoices(placements).filter(({ workers }) => workers > 0),
    [
      { first: 2, last: 2, workers: 1 },
      { first: 10, last: 14, workers: 2 },
      { first: 0, last: 0, workers: 1 },
    ],
  );
});
