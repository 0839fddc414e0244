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

/** A whole small market, with the matching and whatever blocks it. */
export function drawMatching(roster: Roster, held: Assignment[], blocks: Assignment[]): Drawing {
  const sets = [
    ...held.map((assignment): DrawnSet => ({ assignment, tone: "held", weight: 0.6 })),
    ...blocks
      .slice(0, MAX_DRAWN_SETS)
      .map((assignment): DrawnSet => ({ assignment, tone: "blocking", weight: 0.2 })),
  ];
  const draw = (id: string, isMatched: boolean): DrawnAgent =>
    isMatched ? { id } : { id, note: "unmatched" };
  const { firms, workers } = roster.market;
  return {
    firms: firms.map(({ id }) =>
      draw(
        id,
        held.some(({ firm }) => firm === id),
      ),
    ),
    sets: inListingOrder(sets, roster),
    workers: workers.map(({ id }) =>
      draw(
        id,
        held.some((set) => set.workers.includes(id)),
      ),
    ),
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
export function inListingOrder(sets: DrawnSet[], roster: Roster): DrawnSet[] {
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
