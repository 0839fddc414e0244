package concave.client;

import concave.v1.Contract;
import concave.v1.Entry;
import concave.v1.Firm;
import concave.v1.Market;
import concave.v1.Worker;
import java.util.Collection;
import java.util.List;
import java.util.Map;

/**
 * Builds a market in the order of its calls.
 *
 * <p>If any contract is added, rankings name contracts on both sides. The server checks the
 * rankings.
 */
public final class MarketBuilder {
  private final Market.Builder market = Market.newBuilder();

  /** Starts an empty market. */
  public MarketBuilder() {}

  /**
   * Builds a market in which firms rank individuals, in the order of the maps. A firm without a
   * quota takes one worker. Maps with a fixed order, which {@code Map.of} lacks, give the same
   * request on every run.
   *
   * @throws IllegalArgumentException if a quota is given for an unknown firm
   */
  public static Market fromMaps(
      Map<String, ? extends List<String>> firms,
      Map<String, ? extends List<String>> workers,
      Map<String, Integer> quotas) {
    for (String id : quotas.keySet()) {
      if (!firms.containsKey(id)) {
        throw new IllegalArgumentException("quotas: there is no firm \"" + id + "\"");
      }
    }
    MarketBuilder builder = new MarketBuilder();
    firms.forEach(
        (id, ranking) -> {
          Firm.Builder firm = builder.firm(id, individuals(ranking));
          if (quotas.containsKey(id)) {
            firm.setQuota(quotas.get(id));
          }
        });
    workers.forEach(builder::worker);
    return builder.build();
  }

  /** Returns the ranking of a firm that hires workers one by one. */
  public static List<List<String>> individuals(List<String> ids) {
    return ids.stream().map(List::of).toList();
  }

  /**
   * Adds a firm with its entries, best first, each a set of workers who are hired whole.
   *
   * @return the firm, on which to set a quota, or ranks for ties
   */
  public Firm.Builder firm(String id, List<? extends Collection<String>> ranking) {
    Firm.Builder firm = market.addFirmsBuilder().setId(id);
    ranking.forEach(entry -> firm.addRanking(Entry.newBuilder().addAllWorkers(entry)));
    return firm;
  }

  /**
   * Adds a worker with her firms, best first.
   *
   * @return the worker, on which to set a leader, or ranks for ties
   */
  public Worker.Builder worker(String id, List<String> ranking) {
    return market.addWorkersBuilder().setId(id).addAllFirms(ranking);
  }

  /**
   * Adds one way in which a firm can employ a worker.
   *
   * @return the contract, on which to put terms
   */
  public Contract.Builder contract(String id, String firm, String worker) {
    return market.addContractsBuilder().setId(id).setFirm(firm).setWorker(worker);
  }

  /** Returns the market so far. */
  public Market build() {
    if (market.getContractsCount() == 0) {
      return market.build();
    }
    Market.Builder copy = market.clone();
    for (Firm.Builder firm : copy.getFirmsBuilderList()) {
      for (Entry.Builder entry : firm.getRankingBuilderList()) {
        entry.addAllContracts(entry.getWorkersList()).clearWorkers();
      }
    }
    for (Worker.Builder worker : copy.getWorkersBuilderList()) {
      worker.addAllContracts(worker.getFirmsList()).clearFirms();
    }
    return copy.build();
  }
}
