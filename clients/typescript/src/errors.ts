import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";
import { Code, ConnectError } from "@connectrpc/connect";

/** One thing that is wrong with a request. */
export interface FieldViolation {
  /** The path of the field, such as "market.firms[0].id". */
  readonly field: string;
  /** What is wrong with it, for people. */
  readonly description: string;
}

/** The server refused a request as invalid. Other failures are plain ConnectErrors. */
export class InvalidRequestError extends ConnectError {
  readonly violations: readonly FieldViolation[];

  /** Reads the violations from the google.rpc.BadRequest among the error's details. */
  constructor(error: ConnectError) {
    super(error.rawMessage, Code.InvalidArgument, error.metadata, undefined, error.cause);
    this.details = error.details;
    this.violations = error.details
      .flatMap((detail) =>
        "type" in detail && detail.type === "google.rpc.BadRequest" ? fields(detail.value, 1) : [],
      )
      .map((violation) => ({ field: text(violation, 1), description: text(violation, 2) }));
  }

  // The inherited test accepts every ConnectError.
  static override [Symbol.hasInstance](value: unknown): value is InvalidRequestError {
    return value instanceof ConnectError && "violations" in value;
  }
}

/** The details in an encoded google.rpc.Status, as ConnectError holds them. */
export function statusDetails(status: Uint8Array): ConnectError["details"] {
  return fields(status, 3).map((any) => ({
    type: text(any, 1).replace(/^.*\//, ""),
    value: fields(any, 2).at(-1) ?? new Uint8Array(),
  }));
}

// The two google.rpc messages are read by field number: the runtime ships no schema for them.
function fields(message: Uint8Array, wanted: number): Uint8Array[] {
  const found = [];
  for (const reader = new BinaryReader(message); reader.pos < reader.len; ) {
    const [number, type] = reader.tag();
    if (number === wanted && type === WireType.LengthDelimited) found.push(reader.bytes());
    else reader.skip(type, number);
  }
  return found;
}

function text(message: Uint8Array, wanted: number): string {
  return new TextDecoder().decode(fields(message, wanted).at(-1));
}
