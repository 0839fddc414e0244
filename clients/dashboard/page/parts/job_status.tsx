import { JobState, Outcome, type Job } from "concave-client";
import type { ReactNode } from "react";
import { count } from "./wording.js";

type Status = [label: string, mood: "idle" | "busy" | "good" | "warn" | "bad"];

const STATES: Partial<Record<JobState, Status>> = {
  [JobState.QUEUED]: ["Queued", "idle"],
  [JobState.RUNNING]: ["Running", "busy"],
  [JobState.FAILED]: ["Failed", "bad"],
  [JobState.CANCELLED]: ["Cancelled", "idle"],
};

const OUTCOMES: Partial<Record<Outcome, Status>> = {
  [Outcome.STABLE_MATCHING]: ["Stable matching", "good"],
  [Outcome.NO_STABLE_MATCHING]: ["No stable matching", "warn"],
  [Outcome.UNDECIDED]: ["Undecided", "idle"],
};

export function JobStatus({ job }: { job: Job }): ReactNode {
  const [label, mood] = STATES[job.state] ?? OUTCOMES[job.outcome] ?? ["Ended", "idle"];
  return <span className={`status ${mood}`}>{label}</span>;
}

export function jobName({ displayName, id }: Job): string {
  return displayName || id;
}

export function describeSize({ size }: Job): string {
  return `${count(size?.firms ?? 0, "firm")} · ${count(size?.workers ?? 0, "worker")}`;
}
