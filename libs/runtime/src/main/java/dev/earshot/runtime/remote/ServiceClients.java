package dev.earshot.runtime.remote;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.BootstrapDirectory;
import dev.earshot.overlay.host.HypercubeManagerService;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.host.SyncCache;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.wire.bootstrap.BootstrapServiceGrpc;
import dev.earshot.wire.bootstrap.ClaimRequest;
import dev.earshot.wire.bootstrap.ClaimResponse;
import dev.earshot.wire.bootstrap.EnterRequest;
import dev.earshot.wire.bootstrap.EnterResponse;
import dev.earshot.wire.bootstrap.ReleaseRequest;
import dev.earshot.wire.bootstrap.ReleaseResponse;
import dev.earshot.wire.bootstrap.RenewRequest;
import dev.earshot.wire.bootstrap.RenewResponse;
import io.grpc.Channel;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** The clients of the bootstrap directory, the space directory and the sync cache. */
public final class ServiceClients {
  private final FailoverClient bootstrap;
  private final FailoverClient directory;
  private final FailoverClient cache;
  private final LatestOffsetRequestBatcher heads;
  private final HypercubeManagerClient managers;
  private final PeerEventLoop loop;

  public ServiceClients(
      GrpcChannels channels,
      PeerEventLoop loop,
      String bootstrapAddress,
      String directoryAddress,
      String cacheAddress) {
    this.loop = loop;
    bootstrap = new FailoverClient("bootstrap-directory", bootstrapAddress, channels, loop);
    directory = new FailoverClient("space-directory", directoryAddress, channels, loop);
    cache = new FailoverClient("sync-cache", cacheAddress, channels, loop);
    heads = new LatestOffsetRequestBatcher(cache, loop);
    managers = new HypercubeManagerClient(bootstrap, channels, loop);
  }

  /**
   * {@code joining} wraps the channel for the calls that are part of a join, so that they can be
   * traced.
   */
  public BootstrapDirectory bootstrap(UnaryOperator<Channel> joining) {
    return new RemoteBootstrap(bootstrap, joining, managers);
  }

  public Optional<Refusal> bootstrapOutage() {
    return bootstrap.outage();
  }

  public FailoverClient directory() {
    return directory;
  }

  public List<FailoverClient> supporting() {
    return List.of(bootstrap, directory, cache);
  }

  /** A new client for one node, as each numbers its own appends. */
  public SyncCache cache() {
    return new SyncCacheClient(cache, heads, loop);
  }

  /** Lets the calls under way finish, until {@link #isClosed}. */
  public void close() {
    all().forEach(FailoverClient::close);
  }

  public boolean isClosed() {
    return all().stream().allMatch(FailoverClient::isClosed);
  }

  private List<FailoverClient> all() {
    return Stream.concat(supporting().stream(), managers.opened().stream()).toList();
  }

  private record RemoteBootstrap(
      FailoverClient service, UnaryOperator<Channel> joining, HypercubeManagerService managers)
      implements BootstrapDirectory {
    @Override
    public void enter(EnterRequest request, ReplyCallback<EnterResponse> reply) {
      service.call(BootstrapServiceGrpc.getEnterMethod(), request, DEADLINE_MILLIS, reply, joining);
    }

    @Override
    public void claim(ClaimRequest request, ReplyCallback<ClaimResponse> reply) {
      service.call(BootstrapServiceGrpc.getClaimMethod(), request, DEADLINE_MILLIS, reply, joining);
    }

    @Override
    public void renew(RenewRequest request, ReplyCallback<RenewResponse> reply) {
      service.call(BootstrapServiceGrpc.getRenewMethod(), request, DEADLINE_MILLIS, reply);
    }

    @Override
    public void release(ReleaseRequest request, ReplyCallback<ReleaseResponse> reply) {
      service.call(BootstrapServiceGrpc.getReleaseMethod(), request, DEADLINE_MILLIS, reply);
    }
  }
}
