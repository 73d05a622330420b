package dev.earshot.client;

import static dev.earshot.client.FakePeer.next;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.awaitility.Awaitility.await;

import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.UpdateMemberResponse;
import io.grpc.Status;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PodLabelsTest extends TwoPeers implements PodLabels.Listener {
  private final BlockingQueue<String> news = new LinkedBlockingQueue<>();

  @TempDir Path dir;

  @Test
  void aMemberOutlastsADamagedFileAndARefusalAndItsThreadEndsWithIt() throws Exception {
    SubscribeRequest request = SubscribeRequest.newBuilder().addAttributes("gpu").build();
    PodLabels labels = PodLabels.in(write("zone=\"a\""), this);
    Member member = client.subscribe(request, labels, event -> {});
    assertThat(next(first.subscriptions).request().getAttributesList())
        .containsExactly("gpu", "zone=a");

    write("zone=b");
    assertThat(next(news)).contains("stay as they were", "line 1");

    write("zone=\"secret\"");
    next(first.updates).fail(Status.PERMISSION_DENIED, "may not claim zone=secret");
    assertThat(next(news)).contains("stay as they were", "may not claim");

    write("");
    next(first.updates).finish(UpdateMemberResponse.getDefaultInstance());
    assertThat(next(news)).isEqualTo("[gpu]");

    member.close();
    await()
        .until(
            () ->
                Thread.getAllStackTraces().keySet().stream()
                    .noneMatch(thread -> thread.getName().equals("earshot-labels")));
    assertThat(news).isEmpty();
  }

  @Test
  void aMissingFileIsRefusedAtOnce() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> PodLabels.in(dir.resolve("absent")))
        .withMessageEndingWith("absent: no such file");
  }

  @Override
  public void changed(Member member, List<String> attributes) {
    news.add(attributes.toString());
  }

  @Override
  public void failed(String reason) {
    news.add(reason);
  }

  private Path write(String text) throws IOException {
    Path next = Files.writeString(dir.resolve("next"), text);
    return Files.move(next, dir.resolve("labels"), ATOMIC_MOVE);
  }
}
