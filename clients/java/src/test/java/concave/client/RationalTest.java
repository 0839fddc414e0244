package concave.client;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RationalTest {
  @ParameterizedTest
  @CsvSource({"3, 3", "2/4, 1/2", "0.25, 1/4", "-0.5, -1/2", "0/7, 0"})
  void readsEveryFormInLowestTerms(String text, String lowest) {
    assertEquals(lowest, Rational.parse(text).toString());
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "1e3", "1/", "1.5/2", " 1"})
  void refusesOtherText(String text) {
    assertThrows(NumberFormatException.class, () -> Rational.parse(text));
  }

  @Test
  void keepsTheDenominatorPositive() {
    assertEquals(Rational.of(-1, 3), Rational.of(2, -6));
    assertThrows(ArithmeticException.class, () -> Rational.parse("1/0"));
  }

  @Test
  void isExactBeyondDoubles() {
    BigInteger huge = BigInteger.TEN.pow(400);
    Rational tiny = new Rational(BigInteger.ONE, huge);
    Rational one = Rational.of(1, 1);
    assertEquals(1, one.add(tiny).compareTo(one));
    assertEquals(one, tiny.multiply(new Rational(huge, BigInteger.ONE)));
    assertEquals(new BigDecimal("0.667"), Rational.of(2, 3).toBigDecimal(new MathContext(3)));
  }
}
