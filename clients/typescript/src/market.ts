import { create } from "@bufbuild/protobuf";
import { type Market, MarketSchema } from "./gen/concave/v1/market_pb.js";

/** Choices that are equally good. The request's `tieBreak` says how they are ordered. */
export interface Tie<Choice> {
  readonly tie: readonly Choice[];
}

/**
 * A Map, an array of pairs, or `Object.entries` of an object. Objects themselves are not taken,
 * since they reorder ids such as "1" and swallow "__proto__".
 */
type ById<Value> = Iterable<readonly [id: string, value: Value]>;

/** Best first. */
type Ranking<Choice> = readonly (Choice | Tie<Choice>)[];

/** A market as tables by id. If there are contracts, rankings name contracts on both sides. */
export interface MarketTables {
  /** Each firm's entries: an id for one worker, or an array for a set that is hired whole. */
  readonly firms: ById<Ranking<string | readonly string[]>>;
  /** Each worker's firms. */
  readonly workers: ById<Ranking<string>>;
  /** The most workers that a firm holds. A firm without a quota takes one entry. */
  readonly quotas?: ById<number>;
  readonly contracts?: ById<{ firm: string; worker: string; terms?: Record<string, string> }>;
  /** The leader whom a worker follows. */
  readonly leaders?: ById<string>;
}

/**
 * Builds a market in the order of the tables. The server checks the rankings.
 *
 * @throws RangeError if a quota or a leader is given for an id that is not in the market.
 */
export function buildMarket(tables: MarketTables): Market {
  const contracts = Array.from(tables.contracts ?? [], ([id, contract]) => ({ ...contract, id }));
  const byContract = contracts.length > 0;
  const quotas = new Map(tables.quotas);
  const leaders = new Map(tables.leaders);
  const firms = Array.from(tables.firms, ([id, entries]) => {
    const { choices, ranks } = flatten(entries);
    const ranking = choices.map((entry) => ({
      [byContract ? "contracts" : "workers"]: [entry].flat(),
    }));
    return { id, ranking, ranks, quota: quotas.get(id) };
  });
  const workers = Array.from(tables.workers, ([id, ranking]) => {
    const { choices, ranks } = flatten(ranking);
    return { id, [byContract ? "contracts" : "firms"]: choices, ranks, leader: leaders.get(id) };
  });
  requireKnown("quotas", quotas, "firm", firms);
  requireKnown("leaders", leaders, "worker", workers);
  return create(MarketSchema, { firms, workers, contracts });
}

/** The choices in order, and their ranks if any are tied. */
function flatten<Choice>(ranking: Ranking<Choice>): { choices: Choice[]; ranks: number[] } {
  const levels = ranking.map((item) => (isTie(item) ? item.tie : [item]));
  const tied = levels.some((level) => level.length > 1);
  return {
    choices: levels.flat(),
    ranks: tied ? levels.flatMap((level, index) => level.map(() => index + 1)) : [],
  };
}

function isTie<Choice>(item: Choice | Tie<Choice>): item is Tie<Choice> {
  return typeof item === "object" && item !== null && "tie" in item;
}

function requireKnown(
  name: string,
  table: Map<string, unknown>,
  kind: string,
  agents: { id: string }[],
): void {
  const known = new Set(agents.map((agent) => agent.id));
  for (const id of table.keys()) {
    if (!known.has(id)) throw new RangeError(`${name}: there is no ${kind} ${JSON.stringify(id)}`);
  }
}
