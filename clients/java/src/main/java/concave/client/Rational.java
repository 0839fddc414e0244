package concave.client;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * An exact number, always in lowest terms.
 *
 * @param numerator carries the sign
 * @param denominator is positive
 */
public record Rational(BigInteger numerator, BigInteger denominator)
    implements Comparable<Rational> {
  private static final Pattern FORMS = Pattern.compile("(-?\\d+)(?:/(\\d+)|\\.(\\d+))?");

  /**
   * Reduces the fraction.
   *
   * @throws ArithmeticException if the denominator is zero
   */
  public Rational {
    if (denominator.signum() == 0) {
      throw new ArithmeticException("the denominator is zero");
    }
    BigInteger sign = BigInteger.valueOf(denominator.signum());
    BigInteger divisor = numerator.gcd(denominator).multiply(sign);
    numerator = numerator.divide(divisor);
    denominator = denominator.divide(divisor);
  }

  /** Returns the fraction in lowest terms. */
  public static Rational of(long numerator, long denominator) {
    return new Rational(BigInteger.valueOf(numerator), BigInteger.valueOf(denominator));
  }

  /**
   * Reads a number as the service writes it, such as a share's time: "3", "1/2" or "0.25".
   *
   * @throws NumberFormatException if the text has none of these forms
   * @throws ArithmeticException if it divides by zero
   */
  public static Rational parse(String text) {
    Matcher parts = FORMS.matcher(text);
    if (!parts.matches()) {
      throw new NumberFormatException("not an exact number: \"" + text + "\"");
    }
    if (parts.group(2) != null) {
      return new Rational(new BigInteger(parts.group(1)), new BigInteger(parts.group(2)));
    }
    BigDecimal decimal = new BigDecimal(text);
    return new Rational(decimal.unscaledValue(), BigInteger.TEN.pow(decimal.scale()));
  }

  /** Returns the exact sum. */
  public Rational add(Rational other) {
    return new Rational(
        numerator.multiply(other.denominator).add(other.numerator.multiply(denominator)),
        denominator.multiply(other.denominator));
  }

  /** Returns the exact product. */
  public Rational multiply(Rational other) {
    return new Rational(
        numerator.multiply(other.numerator), denominator.multiply(other.denominator));
  }

  /** Returns the number rounded as the context says. */
  public BigDecimal toBigDecimal(MathContext rounding) {
    return new BigDecimal(numerator).divide(new BigDecimal(denominator), rounding);
  }

  @Override
  public int compareTo(Rational other) {
    return numerator.multiply(other.denominator).compareTo(other.numerator.multiply(denominator));
  }

  /** Returns the form that requests take: "3" or "1/2". */
  @Override
  public String toString() {
    return denominator.equals(BigInteger.ONE) ? "" + numerator : numerator + "/" + denominator;
  }
}
