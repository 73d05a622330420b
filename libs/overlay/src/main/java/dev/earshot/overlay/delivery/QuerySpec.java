package dev.earshot.overlay.delivery;

import dev.earshot.overlay.match.Audience;
import dev.earshot.overlay.match.Filter;
import dev.earshot.v1.QueryRequest;

/** A query that has passed every check. It travels as the asker wrote it. */
public record QuerySpec(String filter, String audience, long timeoutMillis) {
  public static QuerySpec of(QueryRequest request) {
    Filter.parse(request.getFilter());
    Audience.parse(request.getAudience());
    return new QuerySpec(
        request.getFilter(), request.getAudience(), Durations.timeout(request.getTimeout()));
  }
}
