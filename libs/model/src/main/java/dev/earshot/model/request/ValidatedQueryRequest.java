package dev.earshot.model.request;

import dev.earshot.model.Refusal;
import dev.earshot.model.match.Audience;
import dev.earshot.model.match.Filter;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.TraceContext;
import org.jspecify.annotations.Nullable;

/**
 * A query that has passed every check. Its filter and audience travel as text, and each peer parses
 * them.
 *
 * @param maxHops how many hops it goes; null for no limit
 * @param sampled the span that the query's trace continues; null if it is not traced
 */
public record ValidatedQueryRequest(
    String filter,
    String audience,
    long timeoutMillis,
    @Nullable Integer maxHops,
    boolean reportsRoute,
    @Nullable TraceContext sampled) {
  /** A hypercube has no more dimensions than this. */
  public static final int MAX_HOPS = 64;

  public static ValidatedQueryRequest of(QueryRequest request) {
    return of(request, null);
  }

  public static ValidatedQueryRequest of(QueryRequest request, @Nullable TraceContext sampled) {
    Filter.parse(request.getFilter());
    Audience.parse(request.getAudience());
    if (request.getMaxHops() < 0 || request.getMaxHops() > MAX_HOPS) {
      throw Refusal.invalid(
          "max_hops must be 0 to %s, not %s".formatted(MAX_HOPS, request.getMaxHops()));
    }
    return new ValidatedQueryRequest(
        request.getFilter(),
        request.getAudience(),
        RequestDurations.timeout(request.getTimeout()),
        request.hasMaxHops() ? request.getMaxHops() : null,
        request.getRoute(),
        sampled);
  }
}
