import { useCallback, useState, type ReactNode } from "react";
import type { Assignment } from "concave-client";
import { MAX_DRAWN_SETS } from "../market/drawing.js";
import { Id, Members } from "../parts/names.js";
import { PagedTable, type TableColumn } from "../parts/paged_table.js";
import { Picture } from "../parts/picture.js";
import { count, number } from "../parts/wording.js";
import type { Page, Query } from "../session/paging.js";
import type { ConflictSummary, MatchingSummary, Summary } from "../session/report.js";
import { Explanation } from "./explanation.js";
import type { Link } from "./use_session.js";
import { Verdict } from "./verdict.js";
import { WorkerTable } from "./worker_table.js";

const ASSIGNMENT_COLUMNS: TableColumn<Assignment>[] = [
  { title: "Firm", cell: ({ firm }) => <Id>{firm}</Id>, className: "narrow" },
  { title: "Would hire", cell: (assignment) => <Members of={assignment} /> },
];

interface Props {
  link: Link;
  summary: Summary;
  name: string;
}

export function ResultView({ link, summary, name }: Props): ReactNode {
  const [explained, setExplained] = useState<string>();
  const { matching, conflict } = summary;
  const csvName = `${name.replace(/\.(json|binpb|pb)$/i, "")}.csv`;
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
  const { size, provedMinimal, core, drawing } = conflict;
  const find = useCallback((query: Query) => link.session.findInConflict(query), [link]);
  const isCut = size > MAX_DRAWN_SETS;
  return (
    <>
      <section className="card" aria-label="The conflict">
        <h2>The conflict</h2>
        <p className="muted">
          However firms and workers are matched, one of {isCut ? "" : "these "}
          {count(size, "assignment")} blocks: its firm prefers it, and none of its workers would
          lose by it.
          {provedMinimal && " The proof needs every one of them."}
          {core &&
            ` The heart of it is ${number(core)} that undo one another; the rest only close the ways around them.`}
          {(core ?? size) > MAX_DRAWN_SETS && ` The first ${MAX_DRAWN_SETS} are drawn.`}
        </p>
        <Picture
          drawing={drawing}
          caption="Assignments"
          legend={{ conflict: core ? "In the heart of the conflict" : "In the conflict" }}
        />
      </section>
      {isCut && <FullList title="Assignments in the conflict" total={size} find={find} />}
    </>
  );
}

interface MatchingProps {
  link: Link;
  matching: MatchingSummary;
  onExplain: (worker: string) => void;
}

function Matching({ link, matching, onExplain }: MatchingProps): ReactNode {
  const { blocks, provedLeast, drawing, isExcerpt } = matching;
  const find = useCallback((query: Query) => link.session.findBlocks(query), [link]);
  if (!drawing) return null;
  const title = blocks === 0 ? "The matching" : "The closest matching";
  const isCut = drawing.sets.filter(({ tone }) => tone === "blocking").length < blocks;
  return (
    <>
      <section className="card" aria-label={title}>
        <h2>{title}</h2>
        <p className="muted">
          {blocks > 0 &&
            `It is not stable: ${count(blocks, "assignment blocks", "assignments block")} it. `}
          {blocks > 0 &&
            (provedLeast ? "No matching has fewer blocks. " : "One with fewer blocks may exist. ")}
          {isExcerpt &&
            `Only the part around ${isCut ? "the first few" : blocks > 1 ? "them" : "the block"} is drawn. `}
          Pick a worker to see why she does no better.
        </p>
        <Picture
          drawing={drawing}
          caption="Assignments"
          legend={blocks > 0 ? { held: "Held", blocking: "Blocks it" } : { held: "Held" }}
          onPickWorker={onExplain}
        />
      </section>
      {isCut && <FullList title="Blocks" total={blocks} find={find} />}
    </>
  );
}

interface FullListProps {
  title: string;
  total: number;
  find: (query: Query) => Promise<Page<Assignment>>;
}

/** What did not fit in a picture, for those who ask. */
function FullList({ title, total, find }: FullListProps): ReactNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <details onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        List all {number(total)} {title.toLowerCase()}
      </summary>
      {isOpen && <PagedTable title={title} columns={ASSIGNMENT_COLUMNS} find={find} />}
    </details>
  );
}
