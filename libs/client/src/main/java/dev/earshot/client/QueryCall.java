package dev.earshot.client;

import dev.earshot.v1.MessagingServiceGrpc;
import dev.earshot.v1.QueryAnswer;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.QueryResponse;
import dev.earshot.v1.QuerySummary;
import io.grpc.ClientCall;
import io.grpc.ForwardingClientCall.SimpleForwardingClientCall;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.ClientCalls;
import java.util.Iterator;
import java.util.function.Consumer;

/** One query. It is asked again of another peer only while no answer has been handed out. */
final class QueryCall {
  private final QueryRequest request;
  private final Metadata headers;
  private final Consumer<QueryAnswer> answers;
  private boolean handedOut;

  QueryCall(QueryRequest request, Metadata headers, Consumer<QueryAnswer> answers) {
    this.request = request;
    this.headers = headers;
    this.answers = answers;
  }

  QuerySummary run(RetryingCaller caller) {
    return caller.run(
        MessagingServiceGrpc.getQueryMethod(),
        Timeouts.peerWait(request.getTimeout()),
        () -> !handedOut,
        this::ask);
  }

  private QuerySummary ask(ClientCall<QueryRequest, QueryResponse> call) {
    try {
      Iterator<QueryResponse> responses =
          ClientCalls.blockingServerStreamingCall(withHeaders(call), request);
      while (responses.hasNext()) {
        QueryResponse response = responses.next();
        if (response.hasSummary()) {
          // Reads the end of the call, which need then not be cancelled.
          var unused = responses.hasNext();
          return response.getSummary();
        } else if (response.hasAnswer()) {
          handedOut = true;
          answers.accept(response.getAnswer());
        }
      }
      throw Status.INTERNAL.withDescription("the query ended with no summary").asRuntimeException();
    } catch (StatusRuntimeException e) {
      if (handedOut && !(e.getCause() instanceof InterruptedException)) {
        throw new EarshotException(
            Status.Code.UNAVAILABLE,
            "the query broke off after some answers: " + e.getMessage(),
            e);
      }
      throw e;
    } finally {
      call.cancel("the query is over", null);
    }
  }

  private <Q, R> ClientCall<Q, R> withHeaders(ClientCall<Q, R> call) {
    return new SimpleForwardingClientCall<>(call) {
      @Override
      public void start(Listener<R> listener, Metadata own) {
        own.merge(headers);
        super.start(listener, own);
      }
    };
  }
}
