package dev.earshot.overlay.members;

import dev.earshot.model.match.Attributes;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.v1.Config;
import dev.earshot.v1.Event;
import dev.earshot.v1.GapReason;
import dev.earshot.v1.Ready;
import org.jspecify.annotations.Nullable;

/**
 * A subscription or an advertisement on this peer. It queues the control events that every kind of
 * member gets, and a subclass adds what its kind receives.
 */
public abstract class LocalMember<T> extends AbstractClientFeed<T> {
  private final Ready identity;
  private final ControlEventQueue controlEvents;

  /** The identity comes from {@code MemberRegistry.newIdentity}. */
  protected LocalMember(Host host, Ready identity, Listener listener) {
    super(host.scheduler(), listener);
    this.identity = identity;
    this.controlEvents = new ControlEventQueue(host.meter(), identity);
  }

  /** The member's id, name and peer, as its {@code ready} event gives them. */
  public final Ready identity() {
    return identity;
  }

  /** What the topology must know to route to this member. */
  public abstract MemberDeclaration declaration();

  /** Called only once waves find the member under these attributes. */
  protected abstract void setAttributes(Attributes attributes);

  /** The cursor for an event that is queued now. Empty for a member that cannot resume. */
  protected abstract String cursor();

  /** Tells the member that it may have missed something (promise 6). */
  public final void gap(GapReason reason, String detail) {
    controlEvents.gap(reason, detail, cursor());
    signal();
  }

  /** Sends an event that carries nothing but the current cursor. */
  protected final void progress() {
    controlEvents.progress(cursor());
    signal();
  }

  /** A member must be given nothing before its first {@code ready}. */
  protected final boolean hasBeenReady() {
    return controlEvents.hasBeenReady();
  }

  protected final boolean hasControlEvent() {
    return controlEvents.hasNext();
  }

  /** Removes the next control event, if any. These go ahead of the subclass's own backlog. */
  protected final Event.@Nullable Builder nextControlEvent() {
    return controlEvents.next();
  }

  /** Tells the member that every later publish or query finds it. */
  final void ready() {
    controlEvents.ready(cursor());
    signal();
  }

  final void configure(Config config) {
    controlEvents.config(config, cursor());
    signal();
  }
}
