import type { Assignment } from "concave-client";
import { stringify } from "csv-stringify/browser/esm/sync";
import type { Roster } from "../market/roster.js";

/** Where one worker ends up. */
export interface Placement {
  worker: string;
  /** Empty if she is unmatched, as is `contract` in a market without contracts. */
  firm: string;
  contract: string;
  terms: Record<string, string>;
  /** 1 for her first choice, and so on; 0 if she is unmatched. */
  choice: number;
  /** Whether she is in an assignment that blocks the matching. */
  isBlocking: boolean;
}

/** The workers whose choice is from `first` to `last`. */
export interface ChoiceBin {
  first: number;
  last: number;
  workers: number;
}

const MAX_BINS = 10;

export function placeWorkers(
  roster: Roster,
  held: Assignment[],
  blocks: Assignment[],
): Placement[] {
  const jobs = new Map(held.flatMap((set) => set.workers.map((id) => [id, set] as const)));
  const blocking = new Set(blocks.flatMap(({ workers }) => workers));
  return roster.market.workers.map(({ id }) => {
    const set = jobs.get(id);
    const contract = set?.contracts[set.workers.indexOf(id)] ?? "";
    return {
      worker: id,
      firm: set?.firm ?? "",
      contract,
      terms: roster.terms(contract),
      choice: set ? roster.workerRank(id, set) : 0,
      isBlocking: blocking.has(id),
    };
  });
}

export function isInBin({ choice }: Placement, { first, last }: ChoiceBin): boolean {
  return first <= choice && choice <= last;
}

/** A bin for each choice, with the long tail in one, and then the unmatched. */
export function countChoices(placements: Placement[]): ChoiceBin[] {
  const worst = placements.reduce((most, { choice }) => Math.max(most, choice), 1);
  const firsts = Array.from({ length: Math.min(worst, MAX_BINS) }, (_, index) => index + 1);
  return [...firsts, 0].map((first) => {
    const bin = { first, last: first === MAX_BINS ? worst : first, workers: 0 };
    bin.workers = placements.filter((placement) => isInBin(placement, bin)).length;
    return bin;
  });
}

/** The table that `concave solve --csv` writes. */
export function toCsv(placements: Placement[]): string {
  const warning = placements.some(({ isBlocking }) => isBlocking) ? " (not stable)" : "";
  const header = ["worker", ...["firm", "contract", "choice"].map((title) => title + warning)];
  const rows = placements.map(({ worker, firm, contract, choice }) => [
    ...[worker, firm, contract].map(disarmFormulas),
    choice || "",
  ]);
  // Without the byte-order mark, Excel misreads accents.
  return stringify([header, ...rows], { bom: true, quoted_match: /[;\r]/ });
}

// An apostrophe keeps a formula text. A spreadsheet that expects another delimiter than the comma
// starts a cell after each of those, quoted or not.
function disarmFormulas(id: string): string {
  return id.replace(/(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'");
}
