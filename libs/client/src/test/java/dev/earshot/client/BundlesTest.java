package dev.earshot.client;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.earshot.bundle.Bundles;
import dev.earshot.bundle.MessageIds;
import dev.earshot.v1.Bundle;
import dev.earshot.v1.Message;
import dev.earshot.v1.Series;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class BundlesTest {
  @Test
  void theIdsOfASeriesCountUpFromItsFirst() {
    assertThat(Bundles.idAt("s-000", 4_095)).isEqualTo("s-fff");
    assertThat(Bundles.idAt("s-0fe", 3)).isEqualTo("s-101");
  }

  @Test
  void generatedIdsRise() {
    var ids = new MessageIds();
    assertThat(Stream.generate(ids).limit(10_000).toList()).isSorted();
    assertThat(ids.firstOfSeries()).endsWith("000");
  }

  @Test
  void aSmallPayloadNeverKeepsALargeBundle() throws IOException {
    assertThat(sharesItsBytes(16_000, 16_000)).isTrue();
    assertThat(sharesItsBytes(16_000, 10)).isFalse();
    assertThat(sharesItsBytes(10, 16_000)).isFalse();
  }

  private static boolean sharesItsBytes(int... sizes) throws IOException {
    Series.Builder series = Series.newBuilder().setCommon(Message.newBuilder().setId("s-000"));
    Arrays.stream(sizes).forEach(size -> series.addPayloads(ByteString.copyFrom(new byte[size])));
    byte[] bytes = Bundle.newBuilder().setSeries(series).build().toByteArray();
    List<ByteString> payloads =
        Bundles.parse(UnsafeByteOperations.unsafeWrap(bytes)).getSeries().getPayloadsList();
    Arrays.fill(bytes, (byte) 1);
    return payloads.stream().anyMatch(payload -> payload.byteAt(0) == 1);
  }
}
