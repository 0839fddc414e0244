import { create } from "@bufbuild/protobuf";
import { AssignmentSchema } from "concave-client";
import type { Assignment, Contract, Entry, Firm, Market, Worker } from "concave-client";

/** What tells a firm's assignments apart: their contracts, or else their workers. */
export function membersOf({ workers, contracts }: Assignment): string[] {
  return contracts.length > 0 ? contracts : workers;
}

/** Equal for equal assignments, whatever the order of their members. */
export function keyOf(assignment: Assignment): string {
  return JSON.stringify([assignment.firm, membersOf(assignment).toSorted()]);
}

/** Whether a market is small enough to draw, and to keep every pivot of. */
export function isSmall({ firms, workers }: Pick<Market, "firms" | "workers">): boolean {
  return firms.length + workers.length <= 40;
}

/** Looks up who is in a market, and how each of them ranks an assignment. */
export class Roster {
  private readonly firms: Map<string, Firm>;
  private readonly workers: Map<string, Worker>;
  private readonly contracts: Map<string, Contract>;

  constructor(readonly market: Market) {
    this.firms = byId(market.firms);
    this.workers = byId(market.workers);
    this.contracts = byId(market.contracts);
  }

  quota(firm: string): number | undefined {
    return this.firms.get(firm)?.quota;
  }

  terms(contract: string): Record<string, string> {
    return this.contracts.get(contract)?.terms ?? {};
  }

  /** The entries that all their workers accept, in listing order. */
  acceptableAssignments(): Assignment[] {
    return this.market.firms
      .flatMap((firm) => firm.ranking.map((entry) => this.toAssignment(firm, entry)))
      .filter((assignment) => assignment.workers.every((id) => this.workerRank(id, assignment)));
  }

  /** 1 for the worker's first choice, and so on; 0 if she does not accept the assignment. */
  workerRank(id: string, assignment: Assignment): number {
    const worker = this.workers.get(id);
    if (!worker) return 0;
    const contract = assignment.contracts[assignment.workers.indexOf(id)];
    const position =
      contract === undefined
        ? worker.firms.indexOf(assignment.firm)
        : worker.contracts.indexOf(contract);
    return denseRank(worker.ranks, position);
  }

  /** As `workerRank`, for the assignment's firm. */
  firmRank(assignment: Assignment): number {
    const firm = this.firms.get(assignment.firm);
    if (!firm) return 0;
    const key = keyOf(assignment);
    const position = firm.ranking.findIndex((e) => keyOf(this.toAssignment(firm, e)) === key);
    return denseRank(firm.ranks, position);
  }

  /** Of the firm's own among these assignments, the one that it lists last. */
  worstOf(id: string, assignments: Assignment[]): Assignment | undefined {
    const firm = this.firms.get(id);
    const own = new Map(
      assignments.filter((set) => set.firm === id).map((set) => [keyOf(set), set]),
    );
    return firm?.ranking
      .map((entry) => own.get(keyOf(this.toAssignment(firm, entry))))
      .findLast((set) => set);
  }

  private toAssignment(firm: Firm, { workers, contracts }: Entry): Assignment {
    const signers = contracts.map((id) => this.contracts.get(id)?.worker ?? "");
    return create(AssignmentSchema, {
      firm: firm.id,
      workers: [...workers, ...signers],
      contracts,
    });
  }
}

function byId<Item extends { id: string }>(items: Item[]): Map<string, Item> {
  return new Map(items.map((item) => [item.id, item]));
}

/** Tied choices share a number, and the next choice gets the next number. */
function denseRank(ranks: number[], position: number): number {
  return ranks.length === 0 ? position + 1 : new Set(ranks.slice(0, position + 1)).size;
}
