import { useCallback, useState, type ReactNode } from "react";
import type { Assignment } from "concave-client";
import { MAX_DRAWN_SETS } from "../market/drawing.js";
import { Id, Members } from "../parts/names.js";
import { PagedTable, type TableColumn } from "../parts/paged_table.js";
import { Picture } from "../parts/picture.js";
import { count, number } from "../parts/wording.js";
import type { Query } from "../session/paging.js";
import type { ConflictSummary, MatchingSummary, Summary } from "../session/report.js";
import { Explanation } from "./explanation.js";
import type { Link } from "./use_session.js";
import { Verdict } from "./verdict.js";
import { WorkerTable } from "./worker_table.js";

const ASSIGNMENT_COLUMNS: TableColumn<Assignment>[] = [
  { title: "Firm", cell: ({ firm }) => <Id>{firm}</Id> },
  { title: "Would hire", cell: (assignment) => <Members of={assignment} />, className: "wide" },
];

interface Props {
  link: Link;
  summary: Summary;
  name: string;
}

export function ResultView({ link, summary, name }: Props): ReactNode {
  const [explained, setExplained] = useState<string>();
  const { matching, conflict } = summary;
  // The name is all that tells a reader of the file that the matching is not stable.
  const csvName = `${name.replace(/\.(json|binpb|pb)$/i, "")}${matching?.blocks ? " (not stable)" : ""}.csv`;
  return (
    <>
      <Verdict summary={summary} />
      {conflict && <Conflict link={link} conflict={conflict} />}
      {matching && (
        <>
          <Matching link={link} matching={matching} onExplain={setExplained} />
          <WorkerTable link={link} matching={matching} csvName={csvName} onExplain={setExplained} />
        </>
      )}
      {explained !== undefined && (
        <Explanation link={link} worker={explained} onClose={() => setExplained(undefined)} />
      )}
    </>
  );
}

function Conflict({ link, conflict }: { link: Link; conflict: ConflictSummary }): ReactNode {
  const { size, provedMinimal, drawing } = conflict;
  const find = useCallback((query: Query) => link.session.findInConflict(query), [link]);
  const isCut = size > MAX_DRAWN_SETS;
  return (
    <>
      <section className="card" aria-label="The conflict">
        <h2>The conflict</h2>
        <p className="muted">
          However firms and workers are matched, one of these {count(size, "assignment")} blocks:
          its firm prefers it, and none of its workers would lose by it.
          {provedMinimal && " The proof needs every one of them."}
          {isCut && ` The first ${MAX_DRAWN_SETS} are drawn, and all are listed below.`}
        </p>
        <Picture drawing={drawing} caption="Assignments" legend={{ conflict: "In the conflict" }} />
      </section>
      {isCut && (
        <PagedTable title="Assignments in the conflict" columns={ASSIGNMENT_COLUMNS} find={find} />
      )}
    </>
  );
}

interface MatchingProps {
  link: Link;
  matching: MatchingSummary;
  onExplain: (worker: string) => void;
}

function Matching({ link, matching, onExplain }: MatchingProps): ReactNode {
  const { blocks, provedLeast, drawing } = matching;
  const find = useCallback((query: Query) => link.session.findBlocks(query), [link]);
  if (blocks === 0 && !drawing) return null;
  const title = blocks === 0 ? "The matching" : "The closest matching";
  return (
    <>
      <section className="card" aria-label={title}>
        <h2>{title}</h2>
        <p className="muted">
          {blocks > 0 &&
            `It is not stable: ${number(blocks)} ${blocks === 1 ? "assignment blocks" : "assignments block"} it. `}
          {blocks > 0 &&
            (provedLeast ? "No matching has fewer blocks. " : "One with fewer blocks may exist. ")}
          Pick a worker to see why she does no better.
        </p>
        {drawing && (
          <Picture
            drawing={drawing}
            caption="Assignments"
            legend={blocks > 0 ? { held: "Held", blocking: "Blocks it" } : { held: "Held" }}
            onPickWorker={onExplain}
          />
        )}
      </section>
      {blocks > (drawing ? MAX_DRAWN_SETS : 0) && (
        <PagedTable title="Blocks" columns={ASSIGNMENT_COLUMNS} find={find} />
      )}
    </>
  );
}
