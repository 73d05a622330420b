package dev.earshot.testing.fakes;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;

/** Collects what a stream brings, for a test to wait on. */
public class RecordingStreamObserver<T> implements StreamObserver<T> {
  private final BlockingQueue<T> items = new LinkedBlockingQueue<>();
  private final CompletableFuture<Boolean> started = new CompletableFuture<>();
  private final CompletableFuture<Status> status = new CompletableFuture<>();

  /** Whether an item comes before the end. */
  public boolean starts() throws Exception {
    return started.get(30, SECONDS);
  }

  public T next() throws InterruptedException {
    T item = items.poll(30, SECONDS);
    assertThat(item)
        .as("the next item of a stream whose end is %s", status.getNow(null))
        .isNotNull();
    return Objects.requireNonNull(item);
  }

  public Status end() throws Exception {
    return status.get(30, SECONDS);
  }

  @Override
  public void onNext(T item) {
    items.add(item);
    started.complete(true);
  }

  @Override
  public void onError(Throwable failure) {
    started.complete(false);
    status.complete(Status.fromThrowable(failure));
  }

  @Override
  public void onCompleted() {
    started.complete(false);
    status.complete(Status.OK);
  }
}
