package dev.earshot.cli;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import com.google.protobuf.ByteString;
import dev.earshot.cli.json.Json;
import dev.earshot.cli.terminal.OutputClosedException;
import dev.earshot.cli.terminal.TextColour;
import dev.earshot.client.EarshotClient;
import dev.earshot.model.request.ValidatedMessage;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Publishes each line of the input as a message, in order. A second thread reads and sends while
 * the command's thread collects the results, so that results are printed even while the input is
 * idle.
 */
final class LinePublisher {
  /** Bounds the number of lines in flight. The client itself bounds their bytes. */
  private static final int MAX_LINES_IN_FLIGHT = 8_192;

  private static final int PRINT_AT_CHARS = 32 << 10;
  private static final long POLL_MILLIS = 20;
  private static final long STOP_SECONDS = 3;

  private final PublishCommand command;
  private final EarshotClient client;
  private final PublishRequest template;
  private final BlockingQueue<CompletableFuture<PublishResponse>> inFlight =
      new ArrayBlockingQueue<>(MAX_LINES_IN_FLIGHT);

  /** A line is counted before it is sent, so that a shutdown waits for its result. */
  private final AtomicLong sent = new AtomicLong();

  private final AtomicLong published = new AtomicLong();
  private final CompletableFuture<Void> finished = new CompletableFuture<>();
  private final StringBuilder results = new StringBuilder();
  private volatile boolean stopping;
  private volatile boolean readAll;

  private long settled;
  private long delivered;
  private long duplicates;
  private boolean incomplete;
  private long failedLine;
  private @Nullable Throwable failure;
  private @Nullable OutputClosedException closed;

  LinePublisher(PublishCommand command, EarshotClient client, PublishRequest template) {
    this.command = command;
    this.client = client;
    this.template = template;
  }

  /**
   * Returns the exit code. A failure or a signal stops the reading, but lines in flight are
   * awaited.
   */
  int publish(LineReader input) {
    Runtime.getRuntime().addShutdownHook(new Thread(this::finishOnSignal, "stop-lines"));
    Thread reader = new Thread(() -> send(input), "read-lines");
    reader.setDaemon(true);
    reader.start();
    try {
      return command.terminal().isTypedIn()
          ? settleAll()
          : command.withProgress(() -> "Published " + lines(), this::settleAll);
    } finally {
      finished.complete(null);
    }
  }

  private void finishOnSignal() {
    stopping = true;
    finished.completeOnTimeout(null, STOP_SECONDS, SECONDS).join();
  }

  private void send(LineReader input) {
    try {
      long number = 1;
      while (sendNext(input, number)) {
        number++;
      }
    } catch (InterruptedException e) {
      stopping = true;
    }
  }

  private boolean sendNext(LineReader input, long number) throws InterruptedException {
    try {
      ByteString line = input.next();
      if (line == null) {
        readAll = true;
        return false;
      }
      PublishRequest request = requestFor(line, number);
      if (!admit(number)) {
        return false;
      }
      inFlight.put(client.publishAsync(request));
      return true;
    } catch (RuntimeException | Error badLine) {
      if (admit(number)) {
        inFlight.put(CompletableFuture.failedFuture(badLine));
      }
      return false;
    }
  }

  private synchronized boolean admit(long number) {
    if (!stopping) {
      sent.set(number);
    }
    return sent.get() == number;
  }

  private synchronized boolean isSettled() {
    return (stopping || readAll) && settled == sent.get();
  }

  private PublishRequest requestFor(ByteString line, long number) {
    Message.Builder message = template.getMessage().toBuilder().setPayload(line);
    if (!message.getId().isEmpty()) {
      message.setId(message.getId() + "-" + number);
    }
    PublishRequest request = template.toBuilder().setMessage(message).build();
    ValidatedMessage.of(request.getMessage(), () -> "");
    return request;
  }

  private int settleAll() {
    try {
      while (!isSettled()) {
        CompletableFuture<PublishResponse> next = inFlight.peek();
        if (next == null || !next.isDone() || results.length() > PRINT_AT_CHARS) {
          printResults();
        }
        next = inFlight.poll(POLL_MILLIS, MILLISECONDS);
        if (next != null) {
          settle(next);
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    printResults();
    return conclude();
  }

  private void settle(CompletableFuture<PublishResponse> outcome) {
    settled++;
    try {
      PublishResponse response = outcome.join();
      published.incrementAndGet();
      delivered += response.getDelivered();
      duplicates += response.getDuplicate() ? 1 : 0;
      incomplete |= template.getWait() && !response.getComplete();
      if (command.wantsJson() && closed == null) {
        Map<String, Object> json = command.json(response);
        json.put("line", settled);
        results.append(Json.write(json)).append('\n');
      }
    } catch (CompletionException | CancellationException e) {
      stopping = true;
      if (failure == null) {
        failure = Objects.requireNonNullElse(e.getCause(), e);
        failedLine = settled;
      }
    }
  }

  private void printResults() {
    try {
      if (!results.isEmpty()) {
        command.terminal().print(results.toString());
      }
    } catch (OutputClosedException e) {
      closed = e;
      stopping = true;
    }
    results.setLength(0);
  }

  private int conclude() {
    var errors = new ErrorReporter(command.terminal());
    int exitCode = closed == null ? Subcommand.DONE : errors.failed(closed);
    if (failure != null) {
      exitCode = errors.failed("line " + failedLine + ": ", failure);
    }
    if (failure != null || !readAll) {
      command.note("stopped after publishing " + summary());
      return Math.max(exitCode, Subcommand.FAILED);
    }
    if (!command.wantsJson()) {
      command
          .terminal()
          .printLine(incomplete ? TextColour.WARNING : TextColour.GOOD, "published ", summary());
    }
    return incomplete ? Subcommand.FAILED : exitCode;
  }

  private String summary() {
    return lines()
        + (duplicates > 0 ? ", of which " + duplicates + " had been published before" : "")
        + (template.getWait() ? ", delivered " + SharedOutputText.count(delivered, "time") : "")
        + (incomplete ? SharedOutputText.INCOMPLETE : "");
  }

  private String lines() {
    return SharedOutputText.count(published.get(), "line");
  }
}
