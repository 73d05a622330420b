package dev.earshot.overlay.topology.steering;

import static dev.earshot.wire.steering.Stage.STAGE_FLOODING;
import static dev.earshot.wire.steering.Stage.STAGE_SEALED;
import static dev.earshot.wire.steering.Stage.STAGE_TRUSTED;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.host.Alarm;
import dev.earshot.overlay.host.Settings;
import dev.earshot.overlay.input.Wire;
import dev.earshot.overlay.link.LinkEvent;
import dev.earshot.overlay.topology.Cargo;
import dev.earshot.overlay.topology.Declaration;
import dev.earshot.overlay.topology.Fanout;
import dev.earshot.overlay.topology.Placement;
import dev.earshot.overlay.topology.Topology;
import dev.earshot.overlay.topology.hypercube.Hypercube;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.steering.Answer;
import dev.earshot.wire.steering.Ask;
import dev.earshot.wire.steering.Poll;
import dev.earshot.wire.steering.Report;
import dev.earshot.wire.steering.SteeredRoute;
import dev.earshot.wire.steering.SteeringFrame;
import dev.earshot.wire.steering.Term;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A topology that steers waves through a structure while it can, and floods them otherwise. */
public final class Steered implements Topology {
  /** How long a joiner waits to be told the term, before it begins a new one. */
  private static final int BRIEFING_TICKS = 3;

  private final Context context;
  private final Hypercube backbone;
  private final Trust trust = new Trust(this::onTerm);
  private final Polls polls;
  private final Auditor auditor;
  private final Tenant tenant;
  private final Alarm settle;
  private final Alarm rebuild;
  private final long id;
  private boolean joined;

  /** It has heard the term since it joined, so no audit that it does not know of has passed it. */
  private boolean briefed;

  private boolean restoring;
  private boolean left;
  private int ticksUnbriefed;

  private Steered(Context outer, Function<Mesh, Structure> builder) {
    this.context = outer;
    this.id = outer.host().random().nextLong();
    this.backbone =
        new Hypercube(
            new Context(
                outer.space(), outer.settings(), outer.host(), outer.watch(), new Standing()));
    this.polls = new Polls(backbone, this::post);
    this.auditor =
        new Auditor(outer.host(), id, trust, () -> briefed && backbone.elder() == null, this::poll);
    this.settle = new Alarm(outer.host().scheduler(), this::settle);
    this.rebuild = new Alarm(outer.host().scheduler(), auditor::rebuild);
    this.tenant = new Tenant(outer, backbone, trust, this::post, builder, settle, rebuild);
  }

  public static Function<Context, Topology> by(Function<Mesh, Structure> builder) {
    return context -> new Steered(context, builder);
  }

  @Override
  public void join() {
    backbone.join();
  }

  @Override
  public void leave() {
    trust.disturb();
    tenant.leave();
    left = true;
    auditor.stop();
    settle.cancel();
    rebuild.cancel();
    backbone.leave();
  }

  @Override
  public void receive(Peer from, ByteString frame) {
    backbone.receive(from, frame);
  }

  @Override
  public String kindOf(ByteString frame) {
    return backbone.kindOf(frame);
  }

  @Override
  public void receiveSteering(Peer from, SteeringFrame frame) {
    Term sent = frame.getTerm();
    trust.meet(sent, from);
    if (sent.getNumber() < trust.term().getNumber() && !frame.hasAsk() && !frame.hasPoll()) {
      post(from, SteeringFrame.newBuilder());
    }
    switch (frame.getKindCase()) {
      case ASK -> {
        if (briefed) {
          post(from, SteeringFrame.newBuilder().setAnswer(Answer.getDefaultInstance()));
        }
      }
      case ANSWER -> brief();
      case POLL -> onPoll(from, sent, frame.getPoll());
      case REPORT -> polls.onReport(from, frame.getReport());
      case LETTER, DONE, HINT -> tenant.receive(from, frame);
      case KIND_NOT_SET -> {}
    }
  }

  @Override
  public void onLink(String peerId, LinkEvent event) {
    Peer peer = context.watch().peer(peerId);
    if (peer != null && (event == LinkEvent.UP || event == LinkEvent.RESET)) {
      post(peer, SteeringFrame.newBuilder());
    }
    backbone.onLink(peerId, event);
    tenant.onLink(peerId, event);
    if (event != LinkEvent.UP) {
      polls.onLinkFailed(peerId);
      auditor.wake();
    }
  }

  @Override
  public void tick(long elapsedMillis) {
    if (elapsedMillis > Settings.SILENCE_MILLIS) {
      trust.disturb();
    }
    backbone.tick(elapsedMillis);
    polls.tick();
    tenant.tick();
    if (joined && !briefed && ++ticksUnbriefed > BRIEFING_TICKS) {
      trust.reopen();
      brief();
    }
    if (joined && !(briefed && trust.is(STAGE_TRUSTED))) {
      ask();
    }
    auditor.wake();
  }

  @Override
  public Fanout spread(@Nullable ByteString route) {
    return backbone.spread(route);
  }

  @Override
  public boolean steers(Declaration.Kind kind) {
    return isTrusted() && tenant.isPlaced() && tenant.structure().steers(kind);
  }

  @Override
  public Fanout steer(Cargo cargo, @Nullable ByteString route) {
    Term term = trust.term();
    SteeredRoute came = route == null ? null : Wire.parse(SteeredRoute.parser(), route);
    boolean sameTerm =
        came != null
            && came.getTerm() == term.getNumber()
            && came.getAuditor() == term.getAuditor();
    if (!isTrusted() || (route != null && !sameTerm)) {
      return Fanout.BROKEN;
    }
    Fanout fanout = tenant.structure().spread(cargo, came == null ? null : came.getRoute());
    SteeredRoute.Builder onward =
        SteeredRoute.newBuilder().setTerm(term.getNumber()).setAuditor(term.getAuditor());
    List<Fanout.Hop> hops = new ArrayList<>(fanout.hops().size());
    for (Fanout.Hop hop : fanout.hops()) {
      if (!context.watch().isUp(hop.peer().getId())) {
        return Fanout.BROKEN;
      }
      ByteString wrapped = onward.setRoute(hop.route()).build().toByteString();
      hops.add(new Fanout.Hop(hop.peer(), wrapped, hop.only(), hop.digest()));
    }
    return new Fanout(hops, false, fanout.broken(), List.of(), fanout.unproven());
  }

  @Override
  public Runnable declare(Declaration declaration, Runnable whenFound) {
    return tenant.declare(declaration, whenFound);
  }

  @Override
  public Placement placement() {
    return tenant.structure().placement();
  }

  @Override
  public List<Peer> contacts() {
    return backbone.contacts();
  }

  @Override
  public boolean isRepairing() {
    return !isTrusted() || !tenant.isPlaced();
  }

  private boolean isTrusted() {
    return trust.is(STAGE_TRUSTED) && !context.watch().isOverdue();
  }

  private void ask() {
    List<Peer> contacts = backbone.contacts();
    if (!contacts.isEmpty()) {
      Peer contact = contacts.get(context.host().random().nextInt(contacts.size()));
      post(contact, SteeringFrame.newBuilder().setAsk(Ask.getDefaultInstance()));
    }
  }

  private void brief() {
    if (joined && !briefed) {
      briefed = true;
      settle.arm(0);
      auditor.wake();
    }
  }

  /** Runs inside a structure's own steps too, so it calls nothing on one that is in use. */
  private void onTerm(Term before, @Nullable Peer from) {
    Term term = trust.term();
    if (!term.getGeneration().equals(before.getGeneration())) {
      rebuild.cancel();
      tenant.startOver(from);
    }
    if (term.getNumber() != before.getNumber() && before.getNumber() != 0) {
      for (Peer neighbour : context.watch().peersUp()) {
        post(neighbour, SteeringFrame.newBuilder());
      }
    }
    settle.arm(0);
    auditor.wake();
  }

  private void settle() {
    if (briefed) {
      tenant.handOver();
      if (restoring && (trust.is(STAGE_FLOODING) || trust.is(STAGE_TRUSTED))) {
        restoring = false;
        context.listener().restored();
      }
    }
  }

  private void poll(Consumer<Report> onSummed) {
    polls.spread(context.host().random().nextLong(), null, report(trust.term()), onSummed);
  }

  private void onPoll(Peer from, Term sent, Poll poll) {
    polls.spread(
        poll.getId(),
        poll.getRoute(),
        report(sent),
        sum -> post(from, SteeringFrame.newBuilder().setReport(sum)));
  }

  private Report.Builder report(Term polled) {
    Term term = trust.term();
    if (polled.getNumber() != term.getNumber()
        || polled.getStage() != term.getStage()
        || (trust.is(STAGE_SEALED) && polled.getAuditor() != term.getAuditor())) {
      return Report.newBuilder().setBroken(true);
    }
    if (trust.is(STAGE_SEALED)) {
      trust.countFor(polled.getAuditor());
    } else if (trust.is(STAGE_FLOODING)) {
      settle();
      tenant.maintain();
    }
    return tenant.report();
  }

  private void post(Peer to, SteeringFrame.Builder builder) {
    SteeringFrame frame = builder.setTerm(trust.term()).build();
    if (to.getId().equals(context.host().self().getId())) {
      context.host().scheduler().schedule(0, () -> receiveFromSelf(frame));
    } else {
      context.watch().send(to, Frame.newBuilder().setSteering(frame).build());
    }
  }

  private void receiveFromSelf(SteeringFrame frame) {
    if (!left) {
      tenant.receive(context.host().self(), frame);
    }
  }

  private final class Standing implements Listener {
    @Override
    public void joined() {
      joined = true;
      if (backbone.contacts().isEmpty()) {
        brief();
      }
      ask();
      context.listener().joined();
    }

    @Override
    public void lapsed() {
      restoring = false;
      trust.disturb();
      context.listener().lapsed();
    }

    @Override
    public void restored() {
      restoring = true;
      settle.arm(0);
    }
  }
}
