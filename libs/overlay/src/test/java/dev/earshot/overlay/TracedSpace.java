package dev.earshot.overlay;

import dev.earshot.overlay.host.BootstrapDirectory;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.host.SyncCache;
import dev.earshot.overlay.host.Tracer;
import dev.earshot.overlay.host.Transport;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.v1.TraceContext;
import dev.earshot.wire.cache.AppendRequest;
import dev.earshot.wire.cache.AppendResponse;
import dev.earshot.wire.cache.Appended;
import dev.earshot.wire.cache.Entry;
import dev.earshot.wire.cache.NewEntry;
import dev.earshot.wire.cache.Page;
import dev.earshot.wire.cache.ReadRequest;
import dev.earshot.wire.cache.ReadResponse;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.SpaceId;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.overlay.Wave;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.UnaryOperator;

/** Whole nodes on virtual time, with a tracer whose contexts spell out the path to each span. */
final class TracedSpace implements SyncCache {
  /** A span, whose path reads like {@code root broadcast@a relay@b}. */
  record Recorded(String path, long agoMillis, Map<Tracer.Tag, String> tags, List<String> events)
      implements Tracer.Span {
    @Override
    public TraceContext context() {
      return TraceContext.newBuilder().setTraceparent(path).build();
    }

    @Override
    public void set(Tracer.Tag tag, String value) {
      tags.put(tag, value);
    }

    @Override
    public void set(Tracer.Tag tag, long value) {
      set(tag, String.valueOf(value));
    }

    @Override
    public void set(Tracer.Tag tag, boolean value) {
      set(tag, String.valueOf(value));
    }

    @Override
    public void fail(String cause) {
      events.add(cause);
    }

    @Override
    public void end() {
      events.add("end");
    }
  }

  final List<Recorded> spans = new ArrayList<>();
  final List<Wave> waves = new ArrayList<>();
  int wavesToLose;
  UnaryOperator<Frame> inTransit = frame -> frame;
  private final VirtualTimeScheduler scheduler = new VirtualTimeScheduler();
  private final Map<String, SpaceNode> nodes = new HashMap<>();
  private final List<Entry> log = new ArrayList<>();
  private final SplittableRandom random = new SplittableRandom(7);
  private final BootstrapDirectory bootstrap = new LocalBootstrap(scheduler, 1, random);

  SpaceNode join(String name, NodeSettings settings) {
    Peer self = Peer.newBuilder().setId(name).setName(name).setAddress(name).build();
    Tracer tracer =
        (step, parent, ago) -> {
          String path = parent.getTraceparent() + " " + step + "@" + name;
          var span = new Recorded(path, ago, new EnumMap<>(Tracer.Tag.class), new ArrayList<>());
          spans.add(span);
          return span;
        };
    Transport transport = (to, frame) -> scheduler.schedule(1, () -> carry(self, to, frame));
    Host host =
        new Host(self, scheduler, random, transport, bootstrap, this, (what, n) -> {}, tracer);
    SpaceId space = SpaceId.newBuilder().setName("default").build();
    SpaceNode node = new SpaceNode(space, TopologySpec.of("hypercube"), settings, host);
    nodes.put(name, node);
    node.start(() -> {});
    pass(3_000);
    return node;
  }

  void pass(long millis) {
    scheduler.pass(millis);
  }

  private void carry(Peer from, Peer to, Frame frame) {
    if (frame.hasWave()) {
      waves.add(frame.getWave());
      if (wavesToLose > 0) {
        wavesToLose--;
        nodes.get(from.getId()).linkReset(to.getId());
        return;
      }
    }
    nodes.get(to.getId()).receive(from, inTransit.apply(frame));
  }

  @Override
  public void append(AppendRequest request, ReplyCallback<AppendResponse> reply) {
    AppendResponse.Builder response = AppendResponse.newBuilder().setEpoch(1);
    for (NewEntry added : request.getEntriesList()) {
      Entry.Builder entry = Entry.newBuilder().setMessage(added.getMessage());
      log.add(entry.setOffset(log.size() + 1L).setRetainedForMillis(60_000).build());
      response.addResults(Appended.newBuilder().setOffset(log.size()));
    }
    answer(reply, response.build());
  }

  @Override
  public void read(ReadRequest request, ReplyCallback<ReadResponse> reply) {
    int after = (int) request.getAfter();
    int through = request.getMaxBytes() == 0 ? after : log.size();
    Page.Builder page = Page.newBuilder().setEpoch(1).setHead(log.size());
    page.setAfter(after).setThrough(through).addAllEntries(log.subList(after, through));
    answer(reply, ReadResponse.newBuilder().setPage(page).build());
  }

  private <T> void answer(ReplyCallback<T> reply, T response) {
    scheduler.schedule(1, () -> reply.ok(response));
  }
}
