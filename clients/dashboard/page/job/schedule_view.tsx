import type { Share } from "concave-client";
import { useCallback, type ReactNode } from "react";
import { isFractional } from "../market/workload.js";
import { Id, Members } from "../parts/names.js";
import { PagedTable } from "../parts/paged_table.js";
import { Empty } from "../parts/states.js";
import { count, number } from "../parts/wording.js";
import type { Query } from "../session/paging.js";
import type { Summary } from "../session/report.js";
import type { Link } from "./use_session.js";

export function ScheduleView({
  link,
  schedule,
}: {
  link: Link;
  schedule: Summary["schedule"];
}): ReactNode {
  const find = useCallback((query: Query) => link.session.findShares(query), [link]);
  if (!schedule) {
    return (
      <Empty title="This job has no schedule">
        <p>
          A schedule comes from Scarf’s algorithm, which this solve did not need or did not finish.
        </p>
      </Empty>
    );
  }
  const { shares, fractional, longest } = schedule;
  const bar = (share: Share): ReactNode => (
    <span className={`bar ${isFractional(share) ? "split" : ""}`} aria-hidden>
      <span style={{ width: `${(100 * share.timeApprox) / longest}%` }} />
    </span>
  );
  return (
    <>
      <p className="lede">
        If firms and workers could split their time, this schedule would be stable. It gives time to{" "}
        {count(shares, "assignment")}
        {fractional === 0
          ? ", none of them a fraction."
          : `; the ${fractional === 1 ? "one with a fraction comes" : `${number(fractional)} with fractions come`} first.`}
      </p>
      <PagedTable<Share>
        title="Time shares"
        find={find}
        columns={[
          {
            title: "Firm",
            cell: ({ assignment }) => assignment && <Id>{assignment.firm}</Id>,
            className: "narrow",
          },
          { title: "Hires", cell: ({ assignment }) => assignment && <Members of={assignment} /> },
          { title: "Time", cell: ({ time }) => time, className: "numeric" },
          { title: "Share", cell: bar, className: "wide" },
        ]}
      />
    </>
  );
}
