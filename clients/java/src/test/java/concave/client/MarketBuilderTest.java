package concave.client;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.google.protobuf.TextFormat;
import concave.v1.Market;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class MarketBuilderTest {
  @Test
  void keepsTheOrderOfMaps() throws Exception {
    Map<String, List<String>> firms = new LinkedHashMap<>();
    firms.put("2", List.of("w", "v"));
    firms.put("1", List.of());
    String expected =
        """
        firms {id: "2" ranking {workers: "w"} ranking {workers: "v"}} firms {id: "1" quota: 0}
        workers {id: "w" firms: ["1", "2"]}
        """;
    assertEquals(
        TextFormat.parse(expected, Market.class),
        MarketBuilder.fromMaps(firms, Map.of("w", List.of("1", "2")), Map.of("1", 0)));
  }

  @Test
  void refusesQuotasForUnknownFirms() {
    assertThrows(
        IllegalArgumentException.class,
        () -> MarketBuilder.fromMaps(Map.of(), Map.of(), Map.of("f", 1)));
  }

  @Test
  void laterContractsChangeOnlyLaterMarkets() {
    MarketBuilder builder = new MarketBuilder();
    var worker = builder.worker("w", List.of("x"));
    final Market before = builder.build();
    builder.contract("x", "f", "w");
    worker.setLeader("v");
    assertEquals(List.of("x"), builder.build().getWorkers(0).getContractsList());
    assertEquals("v", builder.build().getWorkers(0).getLeader());
    assertEquals(List.of("x"), before.getWorkers(0).getFirmsList());
  }
}
