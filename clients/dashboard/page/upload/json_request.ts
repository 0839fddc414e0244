// Protobuf's JSON mapping, with one liberty: an exact number may be a plain JSON number.

import { create, fromJson } from "@bufbuild/protobuf";
import type { DescField, DescMessage, JsonObject, JsonValue } from "@bufbuild/protobuf";
import { MarketSchema, SolveRequestSchema, type SolveRequest } from "concave-client";
import { isLosslessNumber, parse } from "lossless-json";

/** Reads a request or a bare market. Throws an error that names the line or the field. */
export function parseJsonRequest(text: string): SolveRequest {
  const json = asObject(parseLosslessly(text), "The file");
  if (!MarketSchema.fields.some(({ name }) => name in json)) {
    return fromJson(SolveRequestSchema, conform(SolveRequestSchema, json, ""));
  }
  return create(SolveRequestSchema, {
    market: fromJson(MarketSchema, conform(MarketSchema, json, "")),
  });
}

function parseLosslessly(text: string): unknown {
  // JavaScript objects would drop this key in silence.
  const prototypeKey = text.search(/"__proto__"\s*:/);
  if (prototypeKey >= 0) {
    throw new Error(`${place(text, prototypeKey)}: a browser cannot read the key "__proto__".`);
  }
  try {
    return parse(text);
  } catch (error) {
    const [, fault, position] = /^(.*) at position (\d+)$/s.exec((error as Error).message) ?? [];
    if (fault === undefined) throw error;
    throw new Error(`${place(text, Number(position))}: ${fault}.`, { cause: error });
  }
}

function place(text: string, position: number): string {
  const lines = text.slice(0, position).split("\n");
  return `Line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1}`;
}

/** Checks the shape of a message, and writes its numbers as the strings that they were typed as. */
function conform(schema: DescMessage, json: Record<string, unknown>, prefix: string): JsonObject {
  const message: JsonObject = {};
  for (const [key, value] of Object.entries(json)) {
    const field = schema.fields.find(({ name, jsonName }) => key === name || key === jsonName);
    if (!field) {
      const known = schema.fields.map(({ jsonName }) => jsonName).join(", ");
      throw new Error(`${prefix}${key} is not a known field. Known here: ${known}.`);
    }
    if (value !== null) message[key] = conformField(field, value, prefix + key);
  }
  return message;
}

function conformField(field: DescField, value: unknown, path: string): JsonValue {
  switch (field.fieldKind) {
    case "list":
      if (!Array.isArray(value)) throw new Error(`${path} must be a list.`);
      return value.map((item, index) => conformValue(field, item, `${path}[${index}]`));
    case "map":
      return Object.fromEntries(
        Object.entries(asObject(value, path)).map(([key, item]) => [
          key,
          conformValue(field, item, `${path}.${key}`),
        ]),
      );
    default:
      return conformValue(field, value, path);
  }
}

function conformValue(field: DescField, value: unknown, path: string): JsonValue {
  // Well-known types, such as Duration, are strings.
  if (field.message?.typeName.startsWith("concave.")) {
    return conform(field.message, asObject(value, path), `${path}.`);
  }
  if (isLosslessNumber(value)) return field.enum ? Number(value.value) : value.value;
  if (typeof value === "string" || typeof value === "boolean") return value;
  throw new Error(`${path} must be a string or a number.`);
}

function asObject(value: unknown, path: string): Record<string, unknown> {
  if (typeof value !== "object" || !value || Array.isArray(value) || isLosslessNumber(value)) {
    throw new Error(`${path} must be a JSON object.`);
  }
  return value as Record<string, unknown>;
}
