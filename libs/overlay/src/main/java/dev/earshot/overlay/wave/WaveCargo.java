package dev.earshot.overlay.wave;

import dev.earshot.overlay.input.Wire;
import dev.earshot.overlay.match.Audience;
import dev.earshot.overlay.match.Filter;
import dev.earshot.overlay.match.Topic;
import dev.earshot.overlay.topology.Cargo;
import dev.earshot.overlay.topology.Declaration;
import dev.earshot.v1.Message;
import dev.earshot.v1.Value;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Wave;
import java.util.BitSet;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Reads a steered wave's parcels, each at most once. Payloads are neither copied nor read. */
final class WaveCargo implements Cargo {
  private final Wave wave;
  private final boolean repeat;
  private final @Nullable Message[] messages;

  /** The first parcel that is no stub. */
  private final int first;

  private @Nullable Audience audience;
  private @Nullable Topic topic;
  private @Nullable Filter query;

  WaveCargo(Wave wave, boolean repeat) {
    this.wave = wave;
    this.repeat = repeat;
    this.messages = new Message[wave.getParcelsCount()];
    int index = 0;
    while (index < messages.length - 1 && isStub(index)) {
      index++;
    }
    this.first = index;
  }

  /** The wave with stubs in place of the other parcels, so that none waits for a predecessor. */
  static Wave.Builder narrowed(Wave wave, @Nullable BitSet only) {
    Wave.Builder narrowed = wave.toBuilder();
    for (int i = 0; only != null && i < wave.getParcelsCount(); i++) {
      if (!only.get(i)) {
        Parcel parcel = wave.getParcels(i);
        narrowed.setParcels(
            i,
            Parcel.newBuilder()
                .setSequence(parcel.getSequence())
                .setPrevious(parcel.getPrevious()));
      }
    }
    return narrowed;
  }

  @Override
  public Declaration.Kind kind() {
    return isQuery() ? Declaration.Kind.ADVERTISEMENT : Declaration.Kind.SUBSCRIPTION;
  }

  @Override
  public Audience audience() {
    if (audience == null) {
      audience =
          Audience.parse(
              isQuery()
                  ? wave.getParcels(first).getInquiry().getAudience()
                  : message(first).getAudience());
    }
    return audience;
  }

  @Override
  public Topic topic() {
    if (topic == null) {
      topic = Topic.parse(message(first).getTopic());
    }
    return topic;
  }

  @Override
  public Filter query() {
    if (query == null) {
      query = Filter.parse(wave.getParcels(first).getInquiry().getFilter());
    }
    return query;
  }

  @Override
  public BitSet select(Predicate<Map<String, Value>> fields) {
    BitSet selected = new BitSet();
    for (int i = first; i < messages.length; i++) {
      selected.set(i, !isStub(i) && fields.test(message(i).getFieldsMap()));
    }
    return selected;
  }

  @Override
  public boolean isRepeat() {
    return repeat;
  }

  @Override
  public int hops() {
    return wave.getHops();
  }

  private boolean isQuery() {
    return wave.getParcels(first).hasInquiry();
  }

  private boolean isStub(int index) {
    return wave.getParcels(index).getContentCase() == Parcel.ContentCase.CONTENT_NOT_SET;
  }

  private Message message(int index) {
    Message message = messages[index];
    if (message == null) {
      message =
          Objects.requireNonNullElse(
              Wire.parse(Message.parser(), wave.getParcels(index).getLive()),
              Message.getDefaultInstance());
      messages[index] = message;
    }
    return message;
  }
}
