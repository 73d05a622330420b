package dev.earshot.sim.cluster;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.sim.history.HistoryEvent;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;

/** Carries peers' calls to one supporting service, with delays, deadlines and outages. */
public final class SimServiceChannel {
  /** How a service fails. */
  public enum Outage {
    /** Its address refuses calls, and those under way get no reply. */
    DOWN,
    /** Calls go unheard until their deadline. */
    SILENT,
    /** Calls take effect, but their replies are lost. */
    LOSING_REPLIES
  }

  private final SimContext context;
  private final SimNetwork network;
  private final String name;
  private final HistoryEvent.FaultKind kind;
  private final Runnable restart;
  private final List<Outage> outages = new ArrayList<>();

  SimServiceChannel(
      SimContext context,
      SimNetwork network,
      String name,
      HistoryEvent.FaultKind kind,
      Runnable restart) {
    this.context = context;
    this.network = network;
    this.name = name;
    this.kind = kind;
    this.restart = restart;
  }

  /** Stops the service. Healing the fault starts it again. */
  public InjectedFault stop() {
    return suffer(Outage.DOWN);
  }

  public InjectedFault suffer(Outage outage) {
    outages.add(outage);
    return context.begin(
        kind,
        outage.name().toLowerCase(Locale.ROOT),
        () -> {
          outages.remove(outage);
          if (outage == Outage.DOWN) {
            restart.run();
          }
        });
  }

  <T> void call(SimPeer caller, long deadlineMillis, Supplier<T> handler, ReplyCallback<T> reply) {
    Call<T> call = new Call<>(caller, deadlineMillis, reply);
    context.scheduler.after(network.delay(), () -> call.arrive(handler));
  }

  private final class Call<T> {
    private final SimPeer caller;
    private final ReplyCallback<T> reply;
    private final Scheduler.Timer deadline;
    private boolean over;

    Call(SimPeer caller, long deadlineMillis, ReplyCallback<T> reply) {
      this.caller = caller;
      this.reply = reply;
      this.deadline =
          caller
              .loop()
              .schedule(deadlineMillis, () -> finish(() -> fail("did not answer in time")));
    }

    void arrive(Supplier<T> handler) {
      if (!network.reachesServices(caller) || outages.contains(Outage.SILENT)) {
        return;
      }
      if (outages.contains(Outage.DOWN)) {
        sendBack(() -> fail("is unreachable"));
        return;
      }
      Runnable answer = handle(handler);
      if (!outages.contains(Outage.LOSING_REPLIES)) {
        sendBack(
            () -> {
              if (outages.contains(Outage.DOWN)) {
                fail("closed the connection");
              } else {
                answer.run();
              }
            });
      }
    }

    private Runnable handle(Supplier<T> handler) {
      try {
        T response = handler.get();
        return () -> reply.ok(response);
      } catch (Refusal refusal) {
        // Any other refusal means that the peer has made an invalid call, which must fail the run.
        if (refusal.kind() != Refusal.Kind.PRECONDITION) {
          throw refusal;
        }
        return () -> reply.fail(refusal);
      }
    }

    private void sendBack(Runnable outcome) {
      context.scheduler.after(
          network.delay(),
          () -> {
            if (network.reachesServices(caller)) {
              caller.loop().run(() -> finish(outcome));
            }
          });
    }

    private void finish(Runnable outcome) {
      if (!over) {
        over = true;
        deadline.cancel();
        outcome.run();
      }
    }

    private void fail(String how) {
      reply.fail(Refusal.unavailable(name + " " + how));
    }
  }
}
