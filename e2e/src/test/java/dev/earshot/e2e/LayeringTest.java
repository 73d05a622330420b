package dev.earshot.e2e;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.Dependency;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.library.dependencies.SliceAssignment;
import com.tngtech.archunit.library.dependencies.SliceIdentifier;
import dev.earshot.e2e.rig.ClusterRig;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The layering that the architecture page describes, over the classes of the whole product. */
class LayeringTest {
  private static final String PREFIX = "dev.earshot.";

  /** The packages of {@code proto}, which any module may use. */
  private static final Set<String> PROTO = Set.of("v1", "wire", "bundle");

  /**
   * A folder, its package below {@code dev.earshot}, and the other such packages that it may use.
   */
  private record Part(String folder, String name, String uses) {}

  private static final List<Part> PARTS =
      List.of(
          new Part("libs/model", "model", ""),
          new Part("libs/overlay", "overlay", "model"),
          new Part("libs/files", "files", "model"),
          new Part("libs/sim", "sim", "model overlay files"),
          new Part("libs/client", "client", "model"),
          new Part("libs/rpc", "rpc", "model"),
          new Part("libs/runtime", "runtime", "model overlay rpc"),
          new Part("libs/service-kit", "kit", "model rpc"),
          new Part("libs/store-kit", "kit", "model rpc"),
          new Part("libs/console", "console", ""),
          new Part("libs/pki", "pki", ""),
          new Part("libs/local-cluster", "local", ""),
          new Part("services/peer", "peer", "model overlay rpc runtime kit console"),
          new Part("services/bootstrap-directory", "bootstrap", "model overlay rpc kit"),
          new Part("services/space-directory", "directory", "model overlay rpc kit"),
          new Part("services/sync-cache", "cache", "model rpc kit"),
          new Part("cli", "cli", "model overlay files sim client console local"),
          new Part("operator", "operator", "model files client rpc kit pki"));

  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .importPaths(
              PARTS.stream()
                  .map(part -> ClusterRig.ROOT.resolve(part.folder()).resolve("target/classes"))
                  .toList());

  @Test
  void everyModuleIsRead() throws IOException {
    assertThat(CLASSES.stream().map(type -> segment(type, 0)).distinct())
        .hasSameElementsAs(PARTS.stream().map(Part::name).toList());
    assertThat(PARTS.stream().map(Part::folder)).containsAll(libsAndServices());
  }

  @Test
  void aModuleUsesOnlyWhatIsListedForIt() {
    for (Part part : PARTS) {
      List<String> allowed = List.of((part.name() + " " + part.uses()).split(" "));
      assertThat(
              dependencies(
                  (from, to) ->
                      segment(from, 0).equals(part.name())
                          && !allowed.contains(segment(to, 0))
                          && !PROTO.contains(segment(to, 0))))
          .isEmpty();
    }
  }

  @Test
  void eachLayerOfTheOverlayUsesOnlyEarlierOnes() {
    checkLayers(
        "overlay",
        "host",
        "membership",
        "routing",
        "broadcast",
        "members",
        "pubsub",
        "retained",
        "request");
  }

  @Test
  void eachLayerOfTheRuntimeUsesOnlyEarlierOnes() {
    checkLayers(
        "runtime", "loop", "remote", "link", "trace", "access", "limit", "space", "api", "status");
  }

  @Test
  void matchingUsesOnlyTheModelsOwnPackage() {
    assertThat(
            dependencies(
                (from, to) ->
                    from.getPackageName().equals(PREFIX + "model.match")
                        && segment(to, 0).equals("model")
                        && !List.of("", "match").contains(segment(to, 1))))
        .isEmpty();
  }

  @Test
  void noTopologyUsesAnother() {
    slices()
        .matching("dev.earshot.overlay.routing.(*)")
        .should()
        .notDependOnEachOther()
        .ignoreDependency(
            resideInAnyPackage(".."), resideInAnyPackage("dev.earshot.overlay.routing.steering"))
        .check(CLASSES);
  }

  @Test
  void noPackagesFormACycle() {
    slices().matching("dev.earshot.(**)").should().beFreeOfCycles().check(CLASSES);
  }

  /** So each class that keeps a promise can be read knowing only those below it. */
  @Test
  void noClassesOfTheCoreFormACycle() {
    String[] core =
        Stream.of("routing.steering", "broadcast", "members", "pubsub", "retained", "request")
            .map(name -> PREFIX + "overlay." + name)
            .toArray(String[]::new);
    slices()
        .assignedFrom(new TopLevelClasses())
        .should()
        .beFreeOfCycles()
        .check(CLASSES.that(resideInAnyPackage(core)));
  }

  @Test
  void onlyTheServicesAndTheirKitsUseQuarkus() {
    noClasses()
        .that()
        .resideOutsideOfPackages(
            Stream.of("kit", "peer", "bootstrap", "directory", "cache", "operator")
                .map(name -> PREFIX + name + "..")
                .toArray(String[]::new))
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "io.quarkus..", "io.smallrye..", "jakarta..", "org.eclipse.microprofile..")
        .check(CLASSES);
  }

  /** The module's own package comes last, as it assembles the layers. */
  private static void checkLayers(String module, String... names) {
    List<String> layers = Stream.concat(Arrays.stream(names), Stream.of("")).toList();

    assertThat(
            CLASSES.stream()
                .filter(type -> segment(type, 0).equals(module))
                .map(type -> segment(type, 1))
                .distinct())
        .hasSameElementsAs(layers);
    assertThat(
            dependencies(
                (from, to) ->
                    segment(from, 0).equals(module)
                        && segment(to, 0).equals(module)
                        && layers.indexOf(segment(to, 1)) > layers.indexOf(segment(from, 1))))
        .isEmpty();
  }

  /** Describes the dependencies among Earshot's own classes that the test selects. */
  private static List<String> dependencies(BiPredicate<JavaClass, JavaClass> test) {
    return CLASSES.stream()
        .flatMap(type -> type.getDirectDependenciesFromSelf().stream())
        .filter(use -> use.getTargetClass().getPackageName().startsWith(PREFIX))
        .filter(use -> test.test(use.getOriginClass(), use.getTargetClass()))
        .map(Dependency::getDescription)
        .toList();
  }

  /** One part of the package's name after {@code dev.earshot}, or nothing if it is shorter. */
  private static String segment(JavaClass type, int index) {
    String[] segments = type.getPackageName().substring(PREFIX.length()).split("\\.", -1);
    return index < segments.length ? segments[index] : "";
  }

  private static List<String> libsAndServices() throws IOException {
    return Pattern.compile("<module>((?:libs|services)/(?!test-support).*)</module>")
        .matcher(Files.readString(ClusterRig.ROOT.resolve("pom.xml")))
        .results()
        .map(module -> module.group(1))
        .toList();
  }

  private static final class TopLevelClasses implements SliceAssignment {
    @Override
    public SliceIdentifier getIdentifierOf(JavaClass type) {
      return type.getEnclosingClass()
          .map(this::getIdentifierOf)
          .orElseGet(() -> SliceIdentifier.of(type.getName()));
    }

    @Override
    public String getDescription() {
      return "top-level classes";
    }
  }
}
