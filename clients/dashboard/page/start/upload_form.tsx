import { Method, PivotOrder } from "concave-client";
import { useState, type ReactNode } from "react";
import { Id } from "../parts/names.js";
import { METHOD_NAMES } from "../parts/wording.js";
import type { Choices } from "../upload/submit.js";

interface Props {
  isBusy: boolean;
  onSubmit: (file: File, choices: Choices) => void;
}

const METHODS = [Method.AUTO, Method.SCARF, Method.DEFERRED_ACCEPTANCE, Method.SEARCH];
const ORDERS = [PivotOrder.AUTO, PivotOrder.PAPER];
const ORDER_NAMES = { [PivotOrder.AUTO]: "Fastest", [PivotOrder.PAPER]: "As in the paper" };

export function UploadForm({ isBusy, onSubmit }: Props): ReactNode {
  const [file, setFile] = useState<File>();
  return (
    <form
      className="card upload"
      onSubmit={(event) => {
        event.preventDefault();
        const fields = new FormData(event.currentTarget);
        const chosen = <Value extends number>(name: string, values: Value[]): Value | undefined =>
          values.find((value) => String(value) === fields.get(name));
        if (!file) return;
        onSubmit(file, {
          method: chosen("method", METHODS),
          order: chosen("order", ORDERS),
          timeLimitSeconds: Number(fields.get("seconds")),
        });
      }}
    >
      {/* The input covers the label unseen, so the browser handles clicks, keys and drops. */}
      <label className="drop">
        <input
          type="file"
          aria-label="Market file"
          onChange={(event) => {
            setFile(event.target.files?.[0] ?? file);
            // So that choosing the same file again, once mended, is a change too.
            event.target.value = "";
          }}
        />
        <strong>{file ? <Id>{file.name}</Id> : "Drop a file here, or choose one"}</strong>
        <span className="muted">
          {file
            ? "Drop or choose another to replace it."
            : "A request or a bare market, as JSON or binary Protobuf"}
        </span>
      </label>
      <div className="fields">
        <Choice label="Method" name="method" options={METHOD_NAMES} />
        <Choice label="Pivot order" name="order" options={ORDER_NAMES} />
        <label>
          Time limit in seconds
          <input
            name="seconds"
            type="number"
            min="0.001"
            max="1e9"
            step="any"
            placeholder="As in the file"
          />
        </label>
        <button className="primary" disabled={!file || isBusy}>
          Solve
        </button>
      </div>
    </form>
  );
}

interface ChoiceProps {
  label: string;
  name: string;
  options: Partial<Record<number, string>>;
}

function Choice({ label, name, options }: ChoiceProps): ReactNode {
  return (
    <label>
      {label}
      <select name={name}>
        <option value="0">As in the file</option>
        {Object.entries(options).map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}
