package dev.earshot.client;

import dev.earshot.v1.Event;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.QuerySummary;
import io.grpc.Metadata;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;

/** Wraps the client's operations in trace spans. The default methods add none. */
interface ClientTracing {
  ClientTracing NONE = new ClientTracing() {};

  default PublishResponse publish(
      PublishRequest request, Function<PublishRequest, PublishResponse> send) {
    return send.apply(request);
  }

  default CompletableFuture<PublishResponse> publishAsync(
      PublishRequest request, Function<PublishRequest, CompletableFuture<PublishResponse>> send) {
    return send.apply(request);
  }

  /** {@code ask} takes the headers to add to its calls. */
  default QuerySummary query(QueryRequest request, Function<Metadata, QuerySummary> ask) {
    return ask.apply(new Metadata());
  }

  default Consumer<Event> handler(String space, Consumer<Event> handler) {
    return handler;
  }

  default Responder responder(String space, Responder responder) {
    return responder;
  }
}
