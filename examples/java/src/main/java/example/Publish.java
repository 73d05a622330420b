package example;

import com.google.protobuf.ByteString;
import com.google.protobuf.Duration;
import dev.earshot.client.EarshotClient;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;

/** Publishes its arguments to the GPU machines, and says how many got them. */
public final class Publish {
  public static void main(String[] args) {
    Message message =
        Message.newBuilder()
            .setTopic("config")
            .setAudience("gpu & !canary")
            .setPayload(ByteString.copyFromUtf8(String.join(" ", args)))
            .setRetain(Duration.newBuilder().setSeconds(600))
            .build();
    try (EarshotClient client = Peers.connect()) {
      PublishResponse receipt =
          client.publish(PublishRequest.newBuilder().setMessage(message).setWait(true).build());
      System.out.println(
          "delivered to " + receipt.getDelivered() + (receipt.getComplete() ? "" : " or more"));
    }
  }
}
