import { create } from "@bufbuild/protobuf";
import { Code } from "@connectrpc/connect";
import { MarketSchema, Method, PivotOrder, Side, SolveRequestSchema } from "concave-client";
import type { Assignment, ExplainResponse, Pivot, Share, SolveRequest } from "concave-client";
import { connect, type Clients } from "../api/clients.js";
import { attempt, pauseBeforeRetry, type Attempt } from "../api/problem.js";
import { isSmall, Roster } from "../market/roster.js";
import { submitRequest } from "../upload/submit.js";
import { Follower, type Snapshot } from "./follower.js";
import type { Page, Query } from "./paging.js";
import type { ChoiceBin, Placement } from "./placements.js";
import { Report, type Summary } from "./report.js";

/** What there is to show of a job that has ended. */
export interface Ending {
  /** Absent unless the job succeeded. */
  summary?: Summary;
  /** Present for a small market. */
  replay?: Replay;
}

export interface Replay {
  request: SolveRequest;
  pivots: Pivot[];
}

/** One open job. It lives in a web worker, and hands the page only what fits on a screen. */
export class JobSession {
  private readonly clients: Clients;
  private readonly follower: Follower;
  private readonly followed: Promise<void>;
  private request = create(SolveRequestSchema);
  private loadedReport?: Report;

  constructor(
    private readonly token: string,
    private readonly id: string,
    onUpdate: (snapshot: Snapshot) => void,
  ) {
    this.clients = connect(token);
    this.follower = new Follower(this.clients.jobs, id, onUpdate);
    this.followed = this.follower.follow();
  }

  /** Call it once the job has ended. The methods below need this one to have succeeded. */
  async loadEnding(): Promise<Attempt<Ending>> {
    for (;;) {
      const ending = await attempt(() => this.fetchEnding());
      if (ending.problem?.code !== Code.Unavailable) return ending;
      await pauseBeforeRetry();
    }
  }

  findPlacements(query: Query, bin?: ChoiceBin): Page<Placement> {
    return this.report().findPlacements(query, bin);
  }

  findShares(query: Query): Page<Share> {
    return this.report().findShares(query);
  }

  findBlocks(query: Query): Page<Assignment> {
    return this.report().findBlocks(query);
  }

  findInConflict(query: Query): Page<Assignment> {
    return this.report().findInConflict(query);
  }

  csv(): Blob {
    return this.report().csv();
  }

  explain(worker: string): Promise<Attempt<ExplainResponse>> {
    return attempt(() =>
      this.clients.matching.explain({
        market: this.request.market,
        tieBreak: this.report().result.tieBreak,
        matching: { assignments: this.report().held },
        subject: { case: "worker", value: worker },
      }),
    );
  }

  /** Starts a job that solves the same market by the paper's procedure, and gives its id. */
  solveStepByStep(displayName: string): Promise<Attempt<string>> {
    const { options } = this.request;
    const request = {
      ...this.request,
      options: options && { ...options, optimalFor: Side.UNSPECIFIED },
    };
    const choices = { method: Method.SCARF, order: PivotOrder.PAPER };
    return attempt(() => submitRequest(this.token, displayName, request, choices));
  }

  // The stream has the result too, but only behind a trace that can take seconds to replay.
  private async fetchEnding(): Promise<Ending> {
    const { request = this.request, result } = await this.clients.jobs.getJob({
      id: this.id,
      includeRequest: true,
      includeResult: true,
    });
    const market = request.market ?? create(MarketSchema);
    this.request = request;
    this.loadedReport = result && new Report(new Roster(market), result);
    const summary = this.loadedReport?.summarize();
    if (!isSmall(market)) return { summary };
    await this.followed;
    return { summary, replay: { request, pivots: this.follower.trace.firstPivots } };
  }

  private report(): Report {
    if (!this.loadedReport) throw new Error("The job has no result.");
    return this.loadedReport;
  }
}
