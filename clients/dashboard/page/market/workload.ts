// The two sides of the paper's Definition 2: what a schedule uses of each agent, and what it has.

import { Rational, type Intensity, type Scheme, type Share } from "concave-client";
import { keyOf, type Roster } from "./roster.js";

export interface Workload {
  used: Rational;
  available: Rational;
}

export function firmWorkload(
  firm: string,
  shares: Share[],
  roster: Roster,
  scheme?: Scheme,
): Workload {
  const quota = roster.quota(firm);
  let used = new Rational(0n);
  for (const share of shares) {
    if (share.assignment?.firm !== firm) continue;
    const usual = quota === undefined ? 1 : share.assignment.workers.length;
    used = used.add(exact(share.time).multiply(exact(intensityOf(share, scheme)?.firm || usual)));
  }
  return { used, available: exact(lookUp(scheme?.firmCapacities, firm) ?? quota ?? 1) };
}

export function workerWorkload(worker: string, shares: Share[], scheme?: Scheme): Workload {
  let used = new Rational(0n);
  for (const share of shares) {
    if (!share.assignment?.workers.includes(worker)) continue;
    const labour = lookUp(intensityOf(share, scheme)?.workers, worker) ?? 1;
    used = used.add(exact(share.time).multiply(exact(labour)));
  }
  return { used, available: exact(lookUp(scheme?.workerSupplies, worker) ?? 1) };
}

/** The part in use, rounded down to a percent. An agent who has nothing is full. */
export function partUsed({ used, available }: Workload): number {
  if (available.numerator === 0n) return 1;
  const percent =
    (100n * used.numerator * available.denominator) / (used.denominator * available.numerator);
  return Number(percent) / 100;
}

export function isFractional({ time }: Share): boolean {
  return time.includes("/");
}

function intensityOf({ assignment }: Share, scheme?: Scheme): Intensity | undefined {
  const key = assignment && keyOf(assignment);
  return scheme?.intensities.find((given) => given.assignment && keyOf(given.assignment) === key);
}

// A worker may well be called "constructor".
function lookUp(numbers: Record<string, string> | undefined, id: string): string | undefined {
  return numbers && Object.hasOwn(numbers, id) ? numbers[id] : undefined;
}

/** Reads "3", "1/2", "0.25" or "25e-2". */
function exact(number: string | number): Rational {
  const [digits = "", exponent = "0"] = String(number).trim().split(/e/i);
  const scale = 10n ** BigInt(Math.abs(Number(exponent)));
  const factor = exponent.startsWith("-") ? new Rational(1n, scale) : new Rational(scale);
  return Rational.parse(digits.replace(/^\+?(\.?)/, "0$1").replace(/\.$/, "")).multiply(factor);
}
