import { useCallback, useState, type ReactNode } from "react";
import { Id } from "../parts/names.js";
import { PagedTable, type TableColumn } from "../parts/paged_table.js";
import { ordinal, visible } from "../parts/wording.js";
import type { Query } from "../session/paging.js";
import type { ChoiceBin, Placement } from "../session/placements.js";
import type { MatchingSummary } from "../session/report.js";
import { ChoiceHistogram, describeBin } from "./choice_histogram.js";
import type { Link } from "./use_session.js";

interface Props {
  link: Link;
  matching: MatchingSummary;
  csvName: string;
  onExplain: (worker: string) => void;
}

/** Every worker's place, under the histogram that filters them. */
export function WorkerTable({ link, matching, csvName, onExplain }: Props): ReactNode {
  const [bin, setBin] = useState<ChoiceBin>();
  const find = useCallback((query: Query) => link.session.findPlacements(query, bin), [link, bin]);

  async function download(): Promise<void> {
    const href = URL.createObjectURL(await link.session.csv());
    Object.assign(document.createElement("a"), { href, download: csvName }).click();
    // The browser gives no sign of when it has read the file.
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  const columns: TableColumn<Placement>[] = [
    {
      title: "Worker",
      cell: ({ worker, isBlocking }) => (
        <>
          <button className="plain" title="Explain" onClick={() => onExplain(worker)}>
            <Id>{worker}</Id>
          </button>{" "}
          {isBlocking && <span className="status bad">In a block</span>}
        </>
      ),
    },
    {
      title: "Firm",
      cell: ({ firm }) => (firm ? <Id>{firm}</Id> : <span className="muted">Unmatched</span>),
    },
    ...(matching.hasContracts ? [{ title: "Contract", cell: describeContract }] : []),
    {
      title: "Choice",
      cell: ({ choice }) => (choice ? ordinal(choice) : "–"),
      className: "numeric",
    },
  ];
  return (
    <>
      <ChoiceHistogram bins={matching.choices} picked={bin} onPick={setBin} />
      <PagedTable title="Workers" columns={columns} find={find}>
        {bin && (
          <button className="filter" title="Show all workers" onClick={() => setBin(undefined)}>
            {describeBin(bin)} ×
          </button>
        )}
        <button onClick={() => void download()}>Download CSV</button>
      </PagedTable>
    </>
  );
}

function describeContract({ contract, terms }: Placement): ReactNode {
  const text = Object.entries(terms)
    .map(([name, value]) => `${name}: ${value}`)
    .sort()
    .join(", ");
  return (
    <>
      <Id>{contract}</Id> <span className="muted">{visible(text)}</span>
    </>
  );
}
