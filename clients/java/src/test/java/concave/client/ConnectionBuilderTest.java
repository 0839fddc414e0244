package concave.client;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ConnectionBuilderTest {
  @ParameterizedTest
  @CsvSource({
    "localhost:1, true", "127.0.0.1:1, true", "127.8.9.10:1, true", "[::1]:1, true",
    "localhost.example:1, false", "127.0.0.1.example:1, false", "127.0.0.256:1, false"
  })
  void onlyLiteralLoopbackAddressesCountAsLoopback(String address, boolean expected) {
    assertEquals(expected, ConnectionBuilder.isLoopback(address));
  }

  @Test
  void refusesMalformedTokensWithoutQuotingThem() {
    ConnectionBuilder builder = ConcaveClient.newBuilder("");
    var refusal = assertThrows(IllegalArgumentException.class, () -> builder.token("secret\n"));
    assertFalse(refusal.getMessage().contains("secret"));
  }
}
