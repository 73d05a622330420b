package dev.earshot.client;

import dev.earshot.model.text.PodLabelsFile;
import io.grpc.Deadline;
import io.grpc.Status;
import java.lang.System.Logger.Level;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A pod's labels, in the file of the Kubernetes downward API, as attributes for any number of
 * members. The label {@code region: eu} is the attribute {@code region=eu}, and one with an empty
 * value is its key alone. One thread follows the file for as long as any of the members lasts.
 */
public final class PodLabels {
  /** A refusal lasts until someone changes a grant, so quick retries would not help. */
  private static final Duration PAUSE_AFTER_REFUSAL = Duration.ofSeconds(30);

  /** Hears what becomes of a change, on the thread that follows the file. */
  public interface Listener {
    /** Publishes and queries now find the member by these attributes. */
    default void changed(Member member, List<String> attributes) {}

    /** The attributes stay as they were, for now. By default, this logs a warning. */
    default void failed(String reason) {
      System.getLogger(PodLabels.class.getName()).log(Level.WARNING, reason);
    }
  }

  private final Path file;
  private final Listener listener;
  private final List<Follower> followers = new ArrayList<>();
  private boolean following;
  private volatile List<String> labels;
  private volatile boolean unreadable;

  private PodLabels(Path file, Listener listener) {
    this.file = file;
    this.listener = listener;
    labels = PodLabelsFile.read(file);
  }

  /** Throws {@link IllegalArgumentException} unless the file can be read now. */
  public static PodLabels in(Path file) {
    return in(file, new Listener() {});
  }

  public static PodLabels in(Path file, Listener listener) {
    return new PodLabels(file, listener);
  }

  /** Starts a member with its own attributes and the labels, so it is never seen without them. */
  <M extends Member> M start(List<String> own, Function<List<String>, M> starter) {
    List<String> attributes = union(own, read());
    M member = starter.apply(attributes);
    add(new Follower(member, own, attributes));
    return member;
  }

  private synchronized void add(Follower follower) {
    followers.add(follower);
    if (!following) {
      following = true;
      Thread thread = new Thread(this::follow, "earshot-labels");
      thread.setDaemon(true);
      thread.start();
    }
  }

  /**
   * The members that have not ended. If there are none, the polling thread must exit, and the next
   * member starts another.
   */
  private synchronized List<Follower> activeFollowers() {
    followers.removeIf(Follower::hasEnded);
    following = !followers.isEmpty();
    return List.copyOf(followers);
  }

  private void follow() {
    for (List<Follower> due = activeFollowers(); !due.isEmpty(); due = activeFollowers()) {
      List<String> latest = read();
      due.forEach(follower -> follower.catchUp(latest));
      try {
        Thread.sleep(PodLabelsFile.POLL_MILLIS);
      } catch (InterruptedException stray) {
        // The members still rely on this thread, and nothing has a reason to stop it.
      }
    }
  }

  /** Reads the file. If it cannot be read, returns the last labels that could. */
  private List<String> read() {
    try {
      labels = PodLabelsFile.read(file);
      unreadable = false;
    } catch (IllegalArgumentException e) {
      if (!unreadable) {
        unreadable = true;
        reportFailure(e);
      }
    }
    return labels;
  }

  private void reportFailure(RuntimeException cause) {
    notifyListener(it -> it.failed("the attributes stay as they were: " + cause.getMessage()));
  }

  private void notifyListener(Consumer<Listener> news) {
    try {
      news.accept(listener);
    } catch (RuntimeException e) {
      System.getLogger(PodLabels.class.getName()).log(Level.WARNING, "A listener failed", e);
    }
  }

  private static List<String> union(List<String> own, List<String> labels) {
    return Stream.concat(own.stream(), labels.stream()).distinct().toList();
  }

  /** One member, and the attributes that were last requested for it. */
  private final class Follower {
    private final Member member;
    private final List<String> own;
    private volatile boolean ended;
    private List<String> asked;

    /** Set while the last update has failed, after which the peer may hold either attributes. */
    private @Nullable Deadline retry;

    Follower(Member member, List<String> own, List<String> attributes) {
      this.member = member;
      this.own = own;
      asked = attributes;
      var unused = member.ended().whenComplete((closed, failure) -> ended = true);
    }

    boolean hasEnded() {
      return ended;
    }

    void catchUp(List<String> latest) {
      List<String> wanted = union(own, latest);
      boolean isNew = !wanted.equals(asked);
      if (!isNew && (retry == null || !retry.isExpired())) {
        return;
      }
      asked = wanted;
      try {
        member.updateAttributes(wanted);
        retry = null;
        notifyListener(it -> it.changed(member, wanted));
      } catch (EarshotException e) {
        boolean refused =
            e.code() == Status.Code.PERMISSION_DENIED || e.code() == Status.Code.INVALID_ARGUMENT;
        retry = Timeouts.after(refused ? PAUSE_AFTER_REFUSAL : Duration.ZERO);
        if (isNew && !ended) {
          reportFailure(e);
        }
      }
    }
  }
}
