import { timestampMs } from "@bufbuild/protobuf/wkt";
import { JobState, type Job } from "concave-client";

export function hasEnded({ state }: Job): boolean {
  return state !== JobState.QUEUED && state !== JobState.RUNNING;
}

/** How long the latest attempt ran, or has run. */
export function secondsRun({ startTime, endTime }: Job): number | undefined {
  if (!startTime) return undefined;
  return Math.max(0, (endTime ? timestampMs(endTime) : Date.now()) - timestampMs(startTime)) / 1000;
}
