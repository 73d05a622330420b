package dev.earshot.overlay.broadcast;

import dev.earshot.model.ProtobufParser;
import dev.earshot.model.match.Audience;
import dev.earshot.model.match.Filter;
import dev.earshot.model.match.Topic;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.overlay.routing.RoutingFields;
import dev.earshot.v1.Message;
import dev.earshot.v1.Value;
import dev.earshot.wire.overlay.LiveBundle;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Wave;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Gives a topology the topic, audience and fields of a steered wave, parsing only what it asks for.
 */
final class LazyRoutingFields implements RoutingFields {
  private final Wave wave;
  private final boolean repeat;

  /** The messages of each parcel that has been read. */
  private final Map<Integer, List<Message>> opened = new HashMap<>();

  /** The first parcel that is no stub. */
  private final int first;

  private @Nullable Message leader;
  private @Nullable Audience audience;
  private @Nullable Topic topic;
  private @Nullable Filter query;

  LazyRoutingFields(Wave wave, boolean repeat) {
    this.wave = wave;
    this.repeat = repeat;
    int index = 0;
    while (index < wave.getParcelsCount() - 1 && isStub(index)) {
      index++;
    }
    this.first = index;
  }

  /**
   * The wave with only the given parcels. Stubs replace the others, so that receivers do not wait
   * for them as predecessors.
   */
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
  public MemberDeclaration.Kind kind() {
    return isQuery() ? MemberDeclaration.Kind.ADVERTISEMENT : MemberDeclaration.Kind.SUBSCRIPTION;
  }

  @Override
  public Audience audience() {
    if (audience == null) {
      audience =
          Audience.parse(
              isQuery()
                  ? wave.getParcels(first).getInquiry().getAudience()
                  : leader().getAudience());
    }
    return audience;
  }

  @Override
  public Topic topic() {
    if (topic == null) {
      topic = Topic.parse(leader().getTopic());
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
    for (int i = first; i < wave.getParcelsCount(); i++) {
      selected.set(
          i,
          !isStub(i)
              && opened.computeIfAbsent(i, this::distinguishable).stream()
                  .anyMatch(message -> fields.test(message.getFieldsMap())));
    }
    return selected;
  }

  @Override
  public boolean isRepeat() {
    return repeat;
  }

  private boolean isQuery() {
    return wave.getParcels(first).hasInquiry();
  }

  private boolean isStub(int index) {
    return wave.getParcels(index).getContentCase() == Parcel.ContentCase.CONTENT_NOT_SET;
  }

  private List<Message> distinguishable(int index) {
    LiveBundle bundle = wave.getParcels(index).getBundle();
    return bundle.getFieldsDiffer()
        ? ParcelPacker.unbundle(bundle)
        : List.of(index == first ? leader() : firstMessage(index));
  }

  private Message leader() {
    if (leader == null) {
      leader = firstMessage(first);
    }
    return leader;
  }

  private Message firstMessage(int index) {
    Parcel parcel = wave.getParcels(index);
    return Objects.requireNonNullElse(
        parcel.hasBundle()
            ? ParcelPacker.first(parcel.getBundle())
            : ProtobufParser.parse(Message.parser(), parcel.getLive()),
        Message.getDefaultInstance());
  }
}
