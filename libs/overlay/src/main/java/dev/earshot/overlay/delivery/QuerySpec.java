package dev.earshot.overlay.delivery;

import dev.earshot.overlay.match.Audience;
import dev.earshot.overlay.match.Filter;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.TraceContext;
import org.jspecify.annotations.Nullable;

/**
 * A query that has passed every check. It travels as the asker wrote it.
 *
 * @param sampled the span that the query's trace continues, if it has one
 */
public record QuerySpec(
    String filter, String audience, long timeoutMillis, @Nullable TraceContext sampled) {
  public static QuerySpec of(QueryRequest request) {
    return of(request, null);
  }

  public static QuerySpec of(QueryRequest request, @Nullable TraceContext sampled) {
    Filter.parse(request.getFilter());
    Audience.parse(request.getAudience());
    return new QuerySpec(
        request.getFilter(),
        request.getAudience(),
        Durations.timeout(request.getTimeout()),
        sampled);
  }
}
