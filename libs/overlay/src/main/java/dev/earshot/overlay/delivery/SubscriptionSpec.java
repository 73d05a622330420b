package dev.earshot.overlay.delivery;

import dev.earshot.model.Limit;
import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.Filter;
import dev.earshot.model.match.Selector;
import dev.earshot.model.match.TopicPattern;
import dev.earshot.overlay.retained.Cursor;
import dev.earshot.v1.Overflow;
import dev.earshot.v1.SubscribeRequest;
import org.jspecify.annotations.Nullable;

/**
 * A request to subscribe that has passed every check.
 *
 * @param from where replay starts; null for none
 * @param resumes {@code from} is a cursor that an earlier subscription got
 */
public record SubscriptionSpec(
    String name,
    Selector selector,
    boolean blocks,
    boolean takesBundles,
    @Nullable Cursor from,
    boolean resumes) {

  public static SubscriptionSpec of(SubscribeRequest request) {
    Limit.NAME.check(request.getName());
    if (request.getOverflow() == Overflow.UNRECOGNIZED) {
      throw Refusal.invalid("overflow must be drop or block");
    }
    Selector selector =
        new Selector(
            TopicPattern.parse(request.getTopic(), request.getExact()),
            Attributes.of(request.getAttributesList()),
            Filter.parse(request.getFilter()));
    String space = request.getSpace().isEmpty() ? "default" : request.getSpace();
    boolean earliest = request.getFrom().equals("earliest");
    boolean resumes = !earliest && !request.getFrom().isEmpty();
    return new SubscriptionSpec(
        request.getName(),
        selector,
        request.getOverflow() == Overflow.OVERFLOW_BLOCK,
        request.getBundles(),
        resumes ? Cursor.decode(request.getFrom(), space) : earliest ? Cursor.EARLIEST : null,
        resumes);
  }
}
