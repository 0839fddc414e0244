import { Outcome } from "concave-client";
import type { Assignment, Conflict, Share, SolveResponse } from "concave-client";
import {
  drawAroundBlocks,
  drawConflict,
  drawMatching,
  MAX_DRAWN_SETS,
  type Drawing,
} from "../market/drawing.js";
import { isSmall, type Roster } from "../market/roster.js";
import { isFractional } from "../market/workload.js";
import { findPage, type Page, type Query } from "./paging.js";
import { countChoices, isInBin, placeWorkers, toCsv } from "./placements.js";
import type { ChoiceBin, Placement } from "./placements.js";

export interface MatchingSummary {
  workers: number;
  placed: number;
  choices: ChoiceBin[];
  hasContracts: boolean;
  blocks: number;
  provedLeast: boolean;
  /** All of a small market, or an excerpt around the blocks of a large one. */
  drawing?: Drawing;
  isExcerpt: boolean;
}

export interface ConflictSummary {
  size: number;
  provedMinimal: boolean;
  /** The size of its core, if that is drawn in place of the whole. */
  core?: number;
  drawing: Drawing;
}

/** A result without its long lists, which come a page at a time. */
export interface Summary extends Pick<
  SolveResponse,
  "outcome" | "method" | "stats" | "undecided" | "notices" | "tieBreak"
> {
  /** The stable matching, or else the closest one. */
  matching?: MatchingSummary;
  conflict?: ConflictSummary;
  schedule?: { shares: number; fractional: number; longest: number };
}

/** A job's result, laid out for reading. */
export class Report {
  readonly held: Assignment[];
  private readonly blocks: Assignment[];
  private readonly placements: Placement[];
  private readonly shares: Share[];

  constructor(
    private readonly roster: Roster,
    readonly result: SolveResponse,
  ) {
    this.held = (result.matching ?? result.closest?.matching)?.assignments ?? [];
    this.blocks = result.closest?.blocks ?? [];
    this.placements = placeWorkers(roster, this.held, this.blocks);
    // In a large market, the few split shares are what there is to see.
    this.shares = (result.schedule?.shares ?? []).toSorted(
      (a, b) => Number(isFractional(b)) - Number(isFractional(a)),
    );
  }

  summarize(): Summary {
    const { outcome, method, stats, undecided, notices, tieBreak } = this.result;
    const { conflict, closest, schedule } = this.result;
    const { roster, placements, shares } = this;
    const summary: Summary = { outcome, method, stats, undecided, notices, tieBreak };
    if (outcome === Outcome.STABLE_MATCHING || closest) {
      summary.matching = {
        workers: placements.length,
        placed: placements.filter(({ firm }) => firm).length,
        choices: countChoices(placements),
        hasContracts: roster.market.contracts.length > 0,
        blocks: this.blocks.length,
        provedLeast: closest?.provedLeast ?? false,
        drawing: this.drawMatching(),
        isExcerpt: !isSmall(roster.market),
      };
    }
    summary.conflict = conflict && summarizeConflict(roster, conflict);
    summary.schedule = schedule && {
      shares: shares.length,
      fractional: shares.filter(isFractional).length,
      longest: shares.reduce((most, { timeApprox }) => Math.max(most, timeApprox), 1),
    };
    return summary;
  }

  findPlacements(query: Query, bin?: ChoiceBin): Page<Placement> {
    const rows = bin ? this.placements.filter((row) => isInBin(row, bin)) : this.placements;
    return findPage(rows, ({ worker, firm, contract }) => [worker, firm, contract], query);
  }

  findShares(query: Query): Page<Share> {
    return findPage(this.shares, ({ assignment }) => (assignment ? idsIn(assignment) : []), query);
  }

  findBlocks(query: Query): Page<Assignment> {
    return findPage(this.blocks, idsIn, query);
  }

  findInConflict(query: Query): Page<Assignment> {
    return findPage(this.result.conflict?.assignments ?? [], idsIn, query);
  }

  csv(): Blob {
    return new Blob([toCsv(this.placements)], { type: "text/csv" });
  }

  private drawMatching(): Drawing | undefined {
    const { roster, held, blocks } = this;
    if (isSmall(roster.market)) return drawMatching(roster, held, blocks);
    return blocks.length > 0 ? drawAroundBlocks(roster, held, blocks) : undefined;
  }
}

function summarizeConflict(
  roster: Roster,
  { assignments, core, provedMinimal }: Conflict,
): ConflictSummary {
  const drawsCore =
    assignments.length > MAX_DRAWN_SETS && core.length > 0 && core.length < assignments.length;
  return {
    size: assignments.length,
    provedMinimal,
    core: drawsCore ? core.length : undefined,
    drawing: drawConflict(roster, drawsCore ? core : assignments),
  };
}

function idsIn({ firm, workers, contracts }: Assignment): string[] {
  return [firm, ...workers, ...contracts];
}
