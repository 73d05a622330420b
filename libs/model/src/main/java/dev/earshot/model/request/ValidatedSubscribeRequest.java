package dev.earshot.model.request;

import dev.earshot.model.InputLimit;
import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.Filter;
import dev.earshot.model.match.MessageSelector;
import dev.earshot.model.match.TopicPattern;
import dev.earshot.v1.Overflow;
import dev.earshot.v1.SubscribeRequest;
import org.jspecify.annotations.Nullable;

/**
 * A request to subscribe that has passed every check.
 *
 * @param blocks a full queue makes publishers wait, instead of dropping messages
 * @param takesBundles the subscriber can unpack several messages from one event
 * @param from where the replay of retained messages starts; null for no replay
 * @param resumes {@code from} is a cursor that an earlier subscription got
 */
public record ValidatedSubscribeRequest(
    String name,
    MessageSelector selector,
    boolean blocks,
    boolean takesBundles,
    @Nullable LogCursor from,
    boolean resumes) {

  public static ValidatedSubscribeRequest of(SubscribeRequest request) {
    InputLimit.NAME.check(request.getName());
    if (request.getOverflow() == Overflow.UNRECOGNIZED) {
      throw Refusal.invalid("overflow must be drop or block");
    }
    MessageSelector selector =
        new MessageSelector(
            TopicPattern.parse(request.getTopic(), request.getExact()),
            Attributes.of(request.getAttributesList()),
            Filter.parse(request.getFilter()));
    String space = request.getSpace().isEmpty() ? "default" : request.getSpace();
    boolean earliest = request.getFrom().equals("earliest");
    boolean resumes = !earliest && !request.getFrom().isEmpty();
    return new ValidatedSubscribeRequest(
        request.getName(),
        selector,
        request.getOverflow() == Overflow.OVERFLOW_BLOCK,
        request.getBundles(),
        resumes ? LogCursor.decode(request.getFrom(), space) : earliest ? LogCursor.EARLIEST : null,
        resumes);
  }
}
