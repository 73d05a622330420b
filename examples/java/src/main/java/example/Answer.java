package example;

import dev.earshot.client.EarshotClient;
import dev.earshot.client.Member;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.Value;
import java.util.List;

/** Answers queries about a warehouse's stock. */
public final class Answer {
  private static final List<DataRecord> STOCK =
      List.of(record("bolt", 120), record("nut", 40), record("washer", 0));

  public static void main(String[] args) {
    // The peer applies each query's filter to what we send, so we need not parse it.
    Advertisement advertisement =
        Advertisement.newBuilder()
            .setName("java-warehouse")
            .setFilter("stock >= 0")
            .setFilterAnswers(true)
            .build();
    try (EarshotClient client = Peers.connect()) {
      Member warehouse = client.advertise(advertisement, question -> STOCK);
      System.out.println("ready on " + warehouse.ready().getPeer());
      warehouse.ended().join();
    }
  }

  private static DataRecord record(String item, long stock) {
    return DataRecord.newBuilder()
        .putFields("item", Value.newBuilder().setStringValue(item).build())
        .putFields("stock", Value.newBuilder().setIntValue(stock).build())
        .build();
  }
}
