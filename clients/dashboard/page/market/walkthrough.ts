// Scarf's algorithm on a small market, one frame for each step.

import { create } from "@bufbuild/protobuf";
import { ColumnSchema, PivotOrder } from "concave-client";
import type { Assignment, Column, Pivot, Share, SolveRequest } from "concave-client";
import { inListingOrder, MAX_DRAWN_SETS, orderWorkers } from "./drawing.js";
import type { Drawing, DrawnAgent, DrawnSet, Tone } from "./drawing.js";
import { keyOf, type Roster } from "./roster.js";
import { firmWorkload, partUsed, workerWorkload, type Workload } from "./workload.js";

const SETS_ON_ONE_SCREEN = 10;

/** The paper's A and C after a step. */
export interface Bases {
  feasible: Column[];
  ordinal: Column[];
}

/** Whether these are a run's first pivots, with none left out, and with their changes. */
export function canWalk(pivots: Pivot[]): boolean {
  return (
    pivots.every(({ step }, index) => step === BigInt(index + 1)) &&
    pivots.some(({ changes }) => changes.length > 0)
  );
}

export class Walkthrough {
  /** Drawn at every step, so that the picture holds still; empty if there are too many. */
  private readonly backdrop: Assignment[];
  private readonly workers: string[];

  constructor(
    private readonly roster: Roster,
    private readonly request: SolveRequest,
    private readonly pivots: Pivot[],
  ) {
    const all = roster.acceptableAssignments();
    const entered = distinct(pivots.flatMap(({ entering }) => assignmentIn(entering)));
    if (all.length <= SETS_ON_ONE_SCREEN) this.backdrop = all;
    else this.backdrop = entered.length <= MAX_DRAWN_SETS ? entered : [];
    const atTheEnd = this.shares(pivots.length).flatMap(({ assignment }) => assignment ?? []);
    this.workers = orderWorkers(roster, atTheEnd);
  }

  /** The schedule after `step` pivots. */
  shares(step: number): Share[] {
    const shares = new Map<string, Share>();
    for (const change of this.pivots.slice(0, step).flatMap(({ changes }) => changes)) {
      if (change.assignment) shares.set(keyOf(change.assignment), change);
    }
    return [...shares.values()].filter(({ time }) => time !== "0");
  }

  drawing(step: number): Drawing {
    const { roster } = this;
    const { scheme } = this.request;
    const shares = this.shares(step);
    const { entering, leaving } = this.pivots[step - 1] ?? {};
    const next = this.next(step);
    const tones = new Map<string, Tone>();
    if (next) tones.set(columnKey(next), "next");
    if (leaving) tones.set(columnKey(leaving), "leaving");
    if (entering) tones.set(columnKey(entering), "entering");

    const longest = Math.max(1, ...shares.map(({ timeApprox }) => timeApprox));
    const shown = distinct([
      ...this.backdrop,
      ...shares.flatMap(({ assignment }) => assignment ?? []),
      ...[entering, leaving, next].flatMap(assignmentIn),
    ]);
    const sets = shown.map((assignment): DrawnSet => {
      const key = keyOf(assignment);
      const share = shares.find((held) => held.assignment && keyOf(held.assignment) === key);
      const tone = tones.get(key) ?? (share ? "held" : "unused");
      return { assignment, tone, weight: (share?.timeApprox ?? 0) / longest, label: share?.time };
    });

    const draw = (idle: Column, id: string, load: Workload): DrawnAgent => ({
      id,
      note: `${load.used.toString()} of ${load.available.toString()} used`,
      fill: partUsed(load),
      tone: tones.get(columnKey(idle)),
    });
    return {
      firms: roster.market.firms.map(({ id }) =>
        draw(idleColumn("idleFirm", id), id, firmWorkload(id, shares, roster, scheme)),
      ),
      sets: inListingOrder(sets, roster),
      workers: this.workers.map((id) =>
        draw(idleColumn("idleWorker", id), id, workerWorkload(id, shares, scheme)),
      ),
    };
  }

  /** Known only in the paper's order, where the first firm's row starts. */
  bases(step: number): Bases | undefined {
    if (this.request.options?.order !== PivotOrder.PAPER) return undefined;
    const { firms, workers } = this.roster.market;
    let feasible = [
      ...firms.map(({ id }) => idleColumn("idleFirm", id)),
      ...workers.map(({ id }) => idleColumn("idleWorker", id)),
    ];
    const start = feasible[0];
    for (const { entering, leaving } of this.pivots.slice(0, step)) {
      if (entering && leaving) feasible = replace(feasible, leaving, entering);
    }
    const next = this.next(step);
    return { feasible, ordinal: start && next ? replace(feasible, start, next) : feasible };
  }

  private next(step: number): Column | undefined {
    return step === 0 ? this.pivots[0]?.entering : this.pivots[step - 1]?.next;
  }
}

export function columnKey({ kind }: Column): string {
  return kind.case === "assignment" ? keyOf(kind.value) : `${kind.case ?? ""} ${kind.value ?? ""}`;
}

function idleColumn(side: "idleFirm" | "idleWorker", id: string): Column {
  return create(ColumnSchema, { kind: { case: side, value: id } });
}

function assignmentIn(column: Column | undefined): Assignment[] {
  return column?.kind.case === "assignment" ? [column.kind.value] : [];
}

function distinct(assignments: Assignment[]): Assignment[] {
  return [...new Map(assignments.map((assignment) => [keyOf(assignment), assignment])).values()];
}

function replace(basis: Column[], old: Column, fresh: Column): Column[] {
  return basis.map((column) => (columnKey(column) === columnKey(old) ? fresh : column));
}
