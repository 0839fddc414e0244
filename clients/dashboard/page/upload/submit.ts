import { create } from "@bufbuild/protobuf";
import { durationFromMs } from "@bufbuild/protobuf/wkt";
import { SolveOptionsSchema, TraceOptionsSchema } from "concave-client";
import type { Market, Method, PivotOrder, SolveRequest, TraceOptions } from "concave-client";
import { connect } from "../api/clients.js";
import { attempt, type Attempt } from "../api/problem.js";
import { isSmall } from "../market/roster.js";
import { readRequest } from "./read_request.js";

/** What the user chose on the page. Each that is set overrides the file. */
export interface Choices {
  method?: Method;
  order?: PivotOrder;
  timeLimitSeconds?: number;
}

/** Starts a job from a file, and gives its id. */
export function submitFile(token: string, file: File, choices: Choices): Promise<Attempt<string>> {
  return attempt(async () => {
    const content = await file.arrayBuffer().catch((cause: unknown) => {
      throw new Error("The file could not be read. If it has changed, choose it again.", { cause });
    });
    const request = readRequest(new Uint8Array(content));
    return submitRequest(token, file.name, request, choices);
  });
}

export async function submitRequest(
  token: string,
  displayName: string,
  request: SolveRequest,
  { method, order, timeLimitSeconds }: Choices,
): Promise<string> {
  const options = create(SolveOptionsSchema, request.options && { ...request.options });
  if (method) options.method = method;
  if (order) options.order = order;
  if (timeLimitSeconds) options.timeLimit = durationFromMs(timeLimitSeconds * 1000);
  const { job } = await connect(token).jobs.createJob({
    displayName,
    // The bridge repeats a call whose connection broke.
    requestId: crypto.randomUUID(),
    request: { ...request, options },
    trace: request.market && chooseTrace(request.market),
  });
  return job?.id ?? "";
}

// A run takes about two pivots for each worker, and a chart has no use for more than a few thousand.
function chooseTrace(market: Market): TraceOptions {
  return create(TraceOptionsSchema, {
    includeChanges: isSmall(market),
    everyNthPivot: BigInt(Math.ceil(market.workers.length / 1000)),
  });
}
