import { Outcome, TieRule } from "concave-client";
import type { ReactNode } from "react";
import { Figures } from "../parts/figures.js";
import { duration, METHOD_NAMES, number, visible } from "../parts/wording.js";
import type { Summary } from "../session/report.js";

export function Verdict({ summary }: { summary: Summary }): ReactNode {
  const { outcome, matching, method, stats, notices, tieBreak } = summary;
  const [headline, meaning] = describeOutcome(summary);
  const { seconds = 0n, nanos = 0 } = stats?.solveTime ?? {};
  const placed = outcome === Outcome.STABLE_MATCHING && matching;
  const methodName = METHOD_NAMES[method];
  const remarks = notices.map(({ message }) => visible(message));
  if (tieBreak) {
    const rule =
      tieBreak.rule === TieRule.LOTTERY
        ? `by lottery, with seed ${tieBreak.seed.toString()}`
        : "in listed order";
    remarks.unshift(`Ties were broken ${rule}. The answer is about the market that results.`);
  }
  return (
    <section className="card verdict" aria-label="Outcome">
      <h2>{headline}</h2>
      <p className="muted">{meaning}</p>
      <Figures
        of={{
          ...(placed && {
            "Workers placed": `${number(placed.placed)} of ${number(placed.workers)}`,
          }),
          ...(methodName && { "Decided by": methodName }),
          "Solve time": duration(Number(seconds) + nanos / 1e9),
          Pivots: number(stats?.pivots ?? 0),
        }}
      />
      {remarks.length > 0 && (
        <ul className="remarks">
          {remarks.map((remark) => (
            <li key={remark}>{remark}</li>
          ))}
        </ul>
      )}
    </section>
  );
}

function describeOutcome({
  outcome,
  undecided,
  matching,
}: Summary): [headline: string, meaning: string] {
  switch (outcome) {
    case Outcome.STABLE_MATCHING:
      return [
        "A stable matching was found",
        "An independent check confirmed that no assignment blocks it.",
      ];
    case Outcome.NO_STABLE_MATCHING:
      return ["No matching is stable", "This is proved, not a search that gave up."];
    default: {
      const cause = visible(undecided?.message ?? "");
      return matching?.blocks === 0
        ? [
            "The method left the market undecided",
            `${cause} Yet nothing blocks the closest matching, shown below, so that one is stable.`,
          ]
        : ["The market is undecided", cause];
    }
  }
}
