package dev.earshot.overlay.delivery;

import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import dev.earshot.overlay.members.ClientFeed;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.v1.Config;
import dev.earshot.v1.GapReason;
import dev.earshot.v1.Ready;
import org.jspecify.annotations.Nullable;

/** A subscription or an advertisement on this peer. */
interface Member {
  Ready identity();

  /** Tells the member that every later publish or query finds it. */
  void ready();

  void gap(GapReason reason, String detail);

  void configure(Config config);

  /** What the topology must know of it. */
  MemberDeclaration declaration();

  ClientFeed.Listener listener();

  void setAttributes(Attributes attributes);

  void end(@Nullable Refusal reason);
}
