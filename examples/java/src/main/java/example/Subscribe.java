package example;

import dev.earshot.client.EarshotClient;
import dev.earshot.v1.Event;
import dev.earshot.v1.SubscribeRequest;
import java.util.List;

/** Prints the configuration for a GPU machine, and resumes elsewhere if its peer is lost. */
public final class Subscribe {
  public static void main(String[] args) {
    SubscribeRequest request =
        SubscribeRequest.newBuilder()
            .setTopic("config")
            .addAllAttributes(List.of("gpu", "region=eu"))
            .build();
    try (EarshotClient client = Peers.connect()) {
      // The client keeps the cursor, and resumes from it.
      client.subscribe(request, Subscribe::handle).ended().join();
    }
  }

  private static void handle(Event event) {
    if (event.hasReady()) {
      System.out.println("ready on " + event.getReady().getPeer());
    } else if (event.hasMessage()) {
      System.out.println("message: " + event.getMessage().getPayload().toStringUtf8());
    } else if (event.hasGap()) {
      // Something may have been missed. A cache would empty itself here.
      System.out.println("gap: " + event.getGap().getReason());
    }
  }
}
