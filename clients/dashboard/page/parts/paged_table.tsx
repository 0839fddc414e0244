import { useCallback, useRef, useState, type ReactNode } from "react";
import { PAGE_SIZE, type Page, type Query } from "../session/paging.js";
import { Loading } from "./states.js";
import { useKeys } from "./use_keys.js";
import { useLoaded } from "./use_loaded.js";
import { number } from "./wording.js";

export interface TableColumn<Row> {
  title: string;
  cell: (row: Row) => ReactNode;
  className?: string;
}

interface Props<Row> {
  title: string;
  columns: TableColumn<Row>[];
  /** The table goes back to its first page whenever this changes. */
  find: (query: Query) => Promise<Page<Row>>;
  /** Controls beside the search field. */
  children?: ReactNode;
}

export function PagedTable<Row>({ title, columns, find, children }: Props<Row>): ReactNode {
  const [{ text, page: wanted, of }, setQuery] = useState({ text: "", page: 0, of: find });
  const page = of === find ? wanted : 0;
  const found = useLoaded(useCallback(() => find({ text, page }), [find, text, page]));
  const search = useRef<HTMLInputElement>(null);
  useKeys({ "/": () => search.current?.focus() });

  return (
    <section className="card" aria-label={title}>
      <header className="spread">
        <h2>{title}</h2>
        <div className="row">
          <input
            ref={search}
            type="search"
            aria-label={`Search ${title.toLowerCase()}`}
            aria-keyshortcuts="/"
            placeholder="Search ids"
            value={text}
            onChange={(event) => setQuery({ text: event.target.value, page: 0, of: find })}
          />
          {children}
        </div>
      </header>
      {!found && <Loading>Loading…</Loading>}
      {found?.total === 0 && (
        <p className="nothing" role="status">
          {text ? "No id matches the search." : "There are none."}
        </p>
      )}
      {found && found.total > 0 && <Rows columns={columns} rows={found.rows} />}
      {found && found.total > PAGE_SIZE && (
        <Pager
          page={page}
          total={found.total}
          onTurn={(page) => setQuery({ text, page, of: find })}
        />
      )}
    </section>
  );
}

function Rows<Row>({ columns, rows }: { columns: TableColumn<Row>[]; rows: Row[] }): ReactNode {
  return (
    <table>
      <thead>
        <tr>
          {columns.map(({ title, className }) => (
            <th key={title} scope="col" className={className}>
              {title}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row, index) => (
          <tr key={index}>
            {columns.map(({ title, cell, className }) => (
              <td key={title} className={className}>
                {cell(row)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

interface PagerProps {
  page: number;
  total: number;
  onTurn: (page: number) => void;
}

function Pager({ page, total, onTurn }: PagerProps): ReactNode {
  const end = Math.min(total, (page + 1) * PAGE_SIZE);
  return (
    <footer className="spread">
      <span className="muted" role="status">
        {number(page * PAGE_SIZE + 1)}–{number(end)} of {number(total)}
      </span>
      <div className="row">
        <button disabled={page === 0} onClick={() => onTurn(page - 1)}>
          Previous
        </button>
        <button disabled={end === total} onClick={() => onTurn(page + 1)}>
          Next
        </button>
      </div>
    </footer>
  );
}
