// What a picture of a market shows: firms, the sets that they hire, and the workers in those sets.

import type { Assignment } from "concave-client";
import type { Roster } from "./roster.js";

export type Tone = "unused" | "held" | "entering" | "leaving" | "next" | "conflict" | "blocking";

export interface DrawnSet {
  assignment: Assignment;
  tone: Tone;
  /** The thickness of its links, from 0 to 1. */
  weight: number;
  /** A time share, or a letter to refer to it by. */
  label?: string;
}

export interface DrawnAgent {
  id: string;
  note?: string;
  /** The part of its capacity in use. */
  fill?: number;
  tone?: Tone;
}

export interface Drawing {
  firms: DrawnAgent[];
  sets: DrawnSet[];
  workers: DrawnAgent[];
}

/** More sets than this make a picture that nobody can read. They are lettered from A. */
export const MAX_DRAWN_SETS = 20;

/** In a large market, each block brings the sets of all its members into the picture. */
const MAX_BLOCKS_IN_EXCERPT = 4;

/** A whole small market, with the matching and whatever blocks it. */
export function drawMatching(roster: Roster, held: Assignment[], blocks: Assignment[]): Drawing {
  const firms = roster.market.firms.map(({ id }) => id);
  return drawAgents(
    roster,
    firms,
    orderWorkers(roster, held),
    held,
    blocks.slice(0, MAX_DRAWN_SETS),
  );
}

/** The first blocks of a large matching, with what their members hold. */
export function drawAroundBlocks(
  roster: Roster,
  held: Assignment[],
  allBlocks: Assignment[],
): Drawing {
  const blocks = allBlocks.slice(0, MAX_BLOCKS_IN_EXCERPT);
  const blocking = new Set(blocks.flatMap(({ workers }) => workers));
  // A firm with a quota may hold hundreds of sets. The worst is the one at stake.
  const atStake = blocks.flatMap(({ firm }) => roster.worstOf(firm, held) ?? []);
  const near = held.filter(
    (set) => atStake.includes(set) || set.workers.some((id) => blocking.has(id)),
  );
  const sets = inListingOrder(
    [...near, ...blocks].map((assignment) => ({ assignment })),
    roster,
  );
  const firms = new Set(sets.map(({ assignment }) => assignment.firm));
  const workers = new Set(sets.flatMap(({ assignment }) => assignment.workers));
  return drawAgents(roster, [...firms], [...workers], near, blocks);
}

function drawAgents(
  roster: Roster,
  firms: string[],
  workers: string[],
  held: Assignment[],
  blocks: Assignment[],
): Drawing {
  const sets = [
    ...held.map((assignment): DrawnSet => ({ assignment, tone: "held", weight: 0.6 })),
    ...blocks.map((assignment): DrawnSet => ({ assignment, tone: "blocking", weight: 0.2 })),
  ];
  const matchedFirms = new Set(held.map((set) => set.firm));
  const matchedWorkers = new Set(held.flatMap((set) => set.workers));
  const draw = (id: string, matched: Set<string>): DrawnAgent =>
    matched.has(id) ? { id } : { id, note: "unmatched" };
  return {
    firms: firms.map((id) => draw(id, matchedFirms)),
    sets: inListingOrder(sets, roster),
    workers: workers.map((id) => draw(id, matchedWorkers)),
  };
}

/** The conflict's sets, lettered, and how each of their members ranks them. */
export function drawConflict(roster: Roster, conflict: Assignment[]): Drawing {
  const shown = conflict.slice(0, MAX_DRAWN_SETS);
  const sets = inListingOrder(
    shown.map((assignment): DrawnSet => ({ assignment, tone: "conflict", weight: 0.2 })),
    roster,
  ).map((set, index) => ({ ...set, label: String.fromCharCode(65 + index) }));

  const firms = new Set(sets.map(({ assignment }) => assignment.firm));
  const workers = new Set(sets.flatMap(({ assignment }) => assignment.workers));
  return {
    firms: [...firms].map((id) => ({
      id,
      note: describeOrder(sets, (set) => (set.firm === id ? roster.firmRank(set) : 0)),
    })),
    sets,
    workers: [...workers].map((id) => ({
      id,
      note: describeOrder(sets, (set) =>
        set.workers.includes(id) ? roster.workerRank(id, set) : 0,
      ),
    })),
  };
}

/** By firm, then best first, so that a firm's links never cross another's. */
export function inListingOrder<Item extends { assignment: Assignment }>(
  sets: Item[],
  roster: Roster,
): Item[] {
  const { firms } = roster.market;
  return sets
    .map((set) => ({
      set,
      firm: firms.findIndex(({ id }) => id === set.assignment.firm),
      rank: roster.firmRank(set.assignment),
    }))
    .sort((a, b) => a.firm - b.firm || a.rank - b.rank)
    .map(({ set }) => set);
}

/** All workers, those of each firm together, so that few links cross; then those not `held`. */
export function orderWorkers(roster: Roster, held: Assignment[]): string[] {
  const sets = inListingOrder(
    held.map((assignment) => ({ assignment })),
    roster,
  );
  const everyone = roster.market.workers.map(({ id }) => id);
  return [...new Set([...sets.flatMap(({ assignment }) => assignment.workers), ...everyone])];
}

/** Such as "ranks A > B = C". Sets of rank 0 are left out. */
function describeOrder(sets: DrawnSet[], rankOf: (assignment: Assignment) => number): string {
  const ranked = sets
    .map(({ assignment, label = "" }) => ({ label, rank: rankOf(assignment) }))
    .filter(({ rank }) => rank > 0)
    .sort((a, b) => a.rank - b.rank);
  const order = ranked.map(({ label, rank }, index) =>
    index === 0 ? label : `${rank === ranked[index - 1]?.rank ? "=" : ">"} ${label}`,
  );
  return `${ranked.length === 1 ? "only" : "ranks"} ${order.join(" ")}`;
}
