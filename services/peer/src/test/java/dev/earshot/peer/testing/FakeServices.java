package dev.earshot.peer.testing;

import dev.earshot.testing.fakes.FakeBootstrapDirectory;
import dev.earshot.testing.fakes.FakeSpaceDirectory;
import dev.earshot.testing.fakes.FakeSyncCache;
import dev.earshot.testing.fakes.LoopbackServer;
import io.quarkus.test.common.QuarkusTestResourceLifecycleManager;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** What surrounds the peer under test: the three services, in memory, and its labels file. */
public final class FakeServices implements QuarkusTestResourceLifecycleManager {
  public final LoopbackServer bootstrap = new LoopbackServer(new FakeBootstrapDirectory());
  public final FakeSpaceDirectory catalogue = new FakeSpaceDirectory();
  public final LoopbackServer directory = new LoopbackServer(catalogue, catalogue.following());
  public final LoopbackServer cache = new LoopbackServer(new FakeSyncCache());
  private Path labelsFile;

  @Override
  public Map<String, String> start() {
    try {
      labelsFile = Files.createTempFile("labels", "");
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
    servers().forEach(LoopbackServer::start);
    return Map.of(
        "earshot.bootstrap-directory", bootstrap.address(),
        "earshot.space-directory", directory.address(),
        "earshot.sync-cache", cache.address(),
        "earshot.peer.name", "alpha",
        "earshot.peer.labels", "gpu, region=eu",
        "earshot.peer.labels-file", labelsFile.toString());
  }

  public void writeLabels(String text) throws IOException {
    Files.writeString(labelsFile, text);
  }

  @Override
  public void inject(TestInjector injector) {
    injector.injectIntoFields(this, new TestInjector.MatchesType(FakeServices.class));
  }

  @Override
  public void stop() {
    servers().forEach(LoopbackServer::close);
    labelsFile.toFile().deleteOnExit();
  }

  private List<LoopbackServer> servers() {
    return List.of(bootstrap, directory, cache);
  }
}
