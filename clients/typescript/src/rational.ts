const EXACT_NUMBER = /^(-?\d+)(?:\/(\d+)|\.(\d+))?$/;

/** An exact number, always in lowest terms with a positive denominator. */
export class Rational {
  readonly numerator: bigint;
  readonly denominator: bigint;

  /** @throws RangeError if the denominator is zero. */
  constructor(numerator: bigint, denominator = 1n) {
    if (denominator === 0n) throw new RangeError("the denominator is zero");
    const divisor = gcd(abs(numerator), abs(denominator)) * (denominator < 0n ? -1n : 1n);
    this.numerator = numerator / divisor;
    this.denominator = denominator / divisor;
  }

  /**
   * Reads a number as the service writes it, such as a share's `time`: "3", "1/2" or "0.25".
   *
   * @throws SyntaxError if the text has none of these forms, RangeError if it divides by zero.
   */
  static parse(text: string): Rational {
    const [, whole, denominator = "1", decimals = ""] = EXACT_NUMBER.exec(text) ?? [];
    if (whole === undefined) throw new SyntaxError(`not an exact number: ${JSON.stringify(text)}`);
    const scale = 10n ** BigInt(decimals.length);
    return new Rational(BigInt(whole + decimals), BigInt(denominator) * scale);
  }

  add(other: Rational): Rational {
    return new Rational(
      this.numerator * other.denominator + other.numerator * this.denominator,
      this.denominator * other.denominator,
    );
  }

  multiply(other: Rational): Rational {
    return new Rational(this.numerator * other.numerator, this.denominator * other.denominator);
  }

  /** -1, 0 or 1 as this number is less than, equal to or greater than the other. */
  compare(other: Rational): number {
    return Math.sign(
      Number(this.numerator * other.denominator - other.numerator * this.denominator),
    );
  }

  equals(other: Rational): boolean {
    return this.compare(other) === 0;
  }

  /** The form that requests take: "3" or "1/2". */
  toString(): string {
    return this.denominator === 1n ? `${this.numerator}` : `${this.numerator}/${this.denominator}`;
  }

  toJSON(): string {
    return this.toString();
  }
}

function abs(value: bigint): bigint {
  return value < 0n ? -value : value;
}

function gcd(a: bigint, b: bigint): bigint {
  while (b !== 0n) [a, b] = [b, a % b];
  return a;
}
