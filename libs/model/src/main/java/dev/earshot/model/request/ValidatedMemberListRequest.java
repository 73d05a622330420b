package dev.earshot.model.request;

import static dev.earshot.v1.MemberKind.MEMBER_KIND_ADVERTISEMENT;
import static dev.earshot.v1.MemberKind.MEMBER_KIND_SUBSCRIPTION;
import static dev.earshot.v1.MemberKind.MEMBER_KIND_UNSPECIFIED;

import dev.earshot.model.InputLimit;
import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.Audience;
import dev.earshot.model.match.FieldValidator;
import dev.earshot.model.match.Filter;
import dev.earshot.model.match.Topic;
import dev.earshot.model.match.TopicPattern;
import dev.earshot.v1.ListMembersRequest;
import dev.earshot.v1.MemberKind;
import org.jspecify.annotations.Nullable;

/** A request to list members that has passed every check. */
public final class ValidatedMemberListRequest {
  public static final int MAX_LIMIT = 10_000;
  private static final int DEFAULT_LIMIT = 1_000;

  private final ListMembersRequest request;
  private final MemberKind kind;
  private final Audience audience;
  private final @Nullable Topic topic;
  private final @Nullable Filter query;
  private final long timeoutMillis;

  private ValidatedMemberListRequest(ListMembersRequest request) {
    this.request = request;
    this.kind = kindOf(request);
    this.audience = Audience.parse(request.getAudience());
    this.topic = request.hasTopic() ? Topic.parse(request.getTopic()) : null;
    this.query = request.hasQuery() ? Filter.parse(request.getQuery()) : null;
    this.timeoutMillis = RequestDurations.timeout(request.getTimeout());
  }

  public static ValidatedMemberListRequest of(ListMembersRequest request) {
    FieldValidator.check(request.getFields().getValuesMap());
    InputLimit.MESSAGE.check(request.getFields().getSerializedSize());
    if (request.getLimit() < 0 || request.getLimit() > MAX_LIMIT) {
      throw Refusal.invalid(
          "limit must be at most %s, not %s"
              .formatted(MAX_LIMIT, Integer.toUnsignedString(request.getLimit())));
    }
    return new ValidatedMemberListRequest(request);
  }

  /** The kind that the request names or implies, if any. */
  public static MemberKind kindOf(ListMembersRequest request) {
    if (request.getKind() == MemberKind.UNRECOGNIZED) {
      throw Refusal.invalid("kind must be subscription or advertisement");
    }
    boolean subscriptions =
        request.getKind() == MEMBER_KIND_SUBSCRIPTION || request.hasTopic() || request.hasFields();
    boolean advertisements = request.getKind() == MEMBER_KIND_ADVERTISEMENT || request.hasQuery();
    if (subscriptions && advertisements) {
      throw Refusal.invalid(
          "topic and fields select subscriptions, and query selects advertisements;"
              + " ask for one kind");
    }
    if (subscriptions) {
      return MEMBER_KIND_SUBSCRIPTION;
    }
    return advertisements ? MEMBER_KIND_ADVERTISEMENT : MEMBER_KIND_UNSPECIFIED;
  }

  /** Whether the request selects a member of this kind that has declared these. */
  public boolean selects(
      MemberKind memberKind, TopicPattern pattern, Attributes attributes, Filter filter) {
    return (kind == MEMBER_KIND_UNSPECIFIED || kind == memberKind)
        && audience.selects(attributes)
        && (topic == null || pattern.covers(topic))
        && (!request.hasFields() || filter.accepts(request.getFields().getValuesMap()))
        && (query == null || filter.intersects(query));
  }

  public ListMembersRequest request() {
    return request;
  }

  /** False if only a count is wanted. */
  public boolean lists() {
    return !request.getCountOnly();
  }

  public int limit() {
    return request.getLimit() == 0 ? DEFAULT_LIMIT : request.getLimit();
  }

  public long timeoutMillis() {
    return timeoutMillis;
  }
}
