package dev.earshot.overlay.routing.steering;

import static dev.earshot.wire.steering.Stage.STAGE_FLOODING;
import static dev.earshot.wire.steering.Stage.STAGE_SEALED;
import static dev.earshot.wire.steering.Stage.STAGE_TRUSTED;

import dev.earshot.overlay.host.Alarm;
import dev.earshot.overlay.membership.LinkEvent;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.steering.Report;
import dev.earshot.wire.steering.SteeringFrame;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Runs this peer's part of the structure: hands it declarations, letters and faults. */
final class StructureRunner implements TerminationDetector.Listener {
  private final TermState trust;
  private final TerminationDetector letters;
  private final DeclarationTable declarations = new DeclarationTable();
  private final Function<StructureContext, Structure> builder;
  private final DefaultStructureContext.Ground ground;
  private final Alarm handOver;
  private DefaultStructureContext site;
  private Structure structure;

  /** This generation has had its first call to declare. */
  private boolean started;

  /** Some generation has, so members may be relying on this one. */
  private boolean everStarted;

  private boolean placed;

  /** How many batches of declarations are not done. */
  private int open;

  /** The alarm {@code handOver} must call that method. */
  StructureRunner(
      TopologyRevision.Base base,
      long revision,
      TermState trust,
      SteeringFrameSender post,
      Function<StructureContext, Structure> builder,
      Alarm handOver) {
    this.trust = trust;
    this.letters = new TerminationDetector(post, this);
    this.builder = builder;
    this.handOver = handOver;
    this.ground =
        new DefaultStructureContext.Ground(
            base.context(), base.backbone(), revision, trust, letters, post);
    // Until a generation is known, this one is asked for nothing but its placement.
    this.site = new DefaultStructureContext(ground, base.context().host().self());
    this.structure = builder.apply(site);
  }

  Structure structure() {
    return structure;
  }

  /** Members are ready already, so no audit may pass until the structure has them. */
  void inherit() {
    everStarted = true;
  }

  boolean isPlaced() {
    return placed;
  }

  Runnable declare(MemberDeclaration declaration, Runnable whenFound) {
    handOver.arm(0);
    return declarations.add(declaration, whenFound);
  }

  void startOver(@Nullable Peer introducer) {
    site.close();
    letters.clear();
    declarations.startOver();
    site = new DefaultStructureContext(ground, introducer);
    structure = builder.apply(site);
    started = false;
    placed = false;
    open = 0;
  }

  /**
   * Gives the structure the news, and tells members when waves find them: at once while all waves
   * flood, and otherwise when the letters are done. One batch at a time is open then, so that none
   * is taken for done because an earlier one, which is not, covers it.
   */
  void handOver() {
    boolean due = trust.is(STAGE_FLOODING) || (trust.is(STAGE_TRUSTED) && open == 0);
    if (trust.is(STAGE_TRUSTED) && open == 0) {
      confirm();
    }
    if (due && (!started || declarations.hasNews())) {
      DeclarationTable.Batch batch = declarations.takeNews();
      started = true;
      everStarted = true;
      trust.involve();
      open++;
      letters.run(() -> structure.declare(batch.added(), batch.removed()), this::onHandedOver);
    }
    if (trust.is(STAGE_FLOODING)) {
      confirm();
    }
  }

  void receive(Peer from, SteeringFrame frame) {
    if (!frame.getTerm().getGeneration().equals(trust.term().getGeneration())) {
      return;
    }
    if (frame.hasLetter()) {
      trust.onLetter(frame.getTerm());
      letters.onLetter(from, frame.getLetter(), body -> structure.receive(from, body));
    } else if (frame.hasDone()) {
      letters.onDone(from, frame.getDone());
    } else {
      structure.receive(from, frame.getHint());
    }
  }

  void onLink(String peerId, LinkEvent event) {
    boolean lost =
        switch (event) {
          case SILENT, GONE -> true;
          case FOUND_GONE -> site.isLinkedTo(peerId) || letters.awaits(peerId);
          case RESET -> letters.awaits(peerId);
          case UP, CLOSED -> false;
        };
    if (event == LinkEvent.GONE || event == LinkEvent.FOUND_GONE) {
      site.unlink(peerId);
    }
    if (lost) {
      lost(peerId);
    }
  }

  void tick() {
    letters.tick();
    declarations.tick();
    if (declarations.hasNews()) {
      handOver.arm(0);
    }
    maintain();
  }

  void maintain() {
    if (started && !trust.is(STAGE_SEALED)) {
      structure.maintain();
    }
  }

  Report.Builder report() {
    return Report.newBuilder()
        .setBusy(letters.isBusy())
        .setUnsettled(started ? !structure.isSettled() : everStarted)
        .setWaiting(started && structure.isWaiting())
        .setChanges(letters.changes())
        .setBalance(structure.balance());
  }

  void leave() {
    if (started) {
      structure.leave();
    }
  }

  void close() {
    site.close();
  }

  @Override
  public void lost(String peerId) {
    trust.disturb();
    letters.giveUpOn(peerId);
    structure.onLost(peerId);
  }

  @Override
  public void stalled() {
    trust.disturb();
  }

  /** During a standby, origins steer by another layer. */
  private void confirm() {
    if (!trust.term().getStandby()) {
      declarations.confirm();
    }
  }

  private void onHandedOver() {
    open--;
    placed = true;
    handOver.arm(0);
  }
}
