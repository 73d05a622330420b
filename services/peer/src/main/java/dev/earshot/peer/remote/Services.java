package dev.earshot.peer.remote;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.BootstrapDirectory;
import dev.earshot.overlay.host.HypercubeManagers;
import dev.earshot.overlay.host.Reply;
import dev.earshot.overlay.host.SyncCache;
import dev.earshot.peer.loop.Loop;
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
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.eclipse.microprofile.config.inject.ConfigProperty;

/** The three supporting services. */
@Singleton
public final class Services {
  private final RemoteService bootstrap;
  private final RemoteService directory;
  private final RemoteService cache;
  private final HeadReads heads;
  private final RemoteManagers managers;
  private final Loop loop;

  Services(
      Channels channels,
      Loop loop,
      @ConfigProperty(name = "earshot.bootstrap-directory") String bootstrapAddress,
      @ConfigProperty(name = "earshot.space-directory") String directoryAddress,
      @ConfigProperty(name = "earshot.sync-cache") String cacheAddress) {
    this.loop = loop;
    bootstrap = new RemoteService("bootstrap-directory", bootstrapAddress, channels, loop);
    directory = new RemoteService("space-directory", directoryAddress, channels, loop);
    cache = new RemoteService("sync-cache", cacheAddress, channels, loop);
    heads = new HeadReads(cache, loop);
    managers = new RemoteManagers(bootstrap, channels, loop);
  }

  /** The calls that find a seat pass through {@code joining}. */
  public BootstrapDirectory bootstrap(UnaryOperator<Channel> joining) {
    return new RemoteBootstrap(bootstrap, joining, managers);
  }

  public Optional<Refusal> bootstrapOutage() {
    return bootstrap.outage();
  }

  public RemoteService directory() {
    return directory;
  }

  public List<RemoteService> supporting() {
    return List.of(bootstrap, directory, cache);
  }

  /** Each space needs its own. */
  public SyncCache cache() {
    return new RemoteCache(cache, heads, loop);
  }

  /** Lets the calls under way finish, until {@link #isClosed}. */
  public void close() {
    all().forEach(RemoteService::close);
  }

  public boolean isClosed() {
    return all().stream().allMatch(RemoteService::isClosed);
  }

  private List<RemoteService> all() {
    return Stream.concat(supporting().stream(), managers.opened().stream()).toList();
  }

  private record RemoteBootstrap(
      RemoteService service, UnaryOperator<Channel> joining, HypercubeManagers managers)
      implements BootstrapDirectory {
    @Override
    public void enter(EnterRequest request, Reply<EnterResponse> reply) {
      service.call(BootstrapServiceGrpc.getEnterMethod(), request, DEADLINE_MILLIS, reply, joining);
    }

    @Override
    public void claim(ClaimRequest request, Reply<ClaimResponse> reply) {
      service.call(BootstrapServiceGrpc.getClaimMethod(), request, DEADLINE_MILLIS, reply, joining);
    }

    @Override
    public void renew(RenewRequest request, Reply<RenewResponse> reply) {
      service.call(BootstrapServiceGrpc.getRenewMethod(), request, DEADLINE_MILLIS, reply);
    }

    @Override
    public void release(ReleaseRequest request, Reply<ReleaseResponse> reply) {
      service.call(BootstrapServiceGrpc.getReleaseMethod(), request, DEADLINE_MILLIS, reply);
    }
  }
}
