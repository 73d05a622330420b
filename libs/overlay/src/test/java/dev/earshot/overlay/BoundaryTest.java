package dev.earshot.overlay;

import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.belongToAnyOf;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.lang.ArchRule;
import dev.earshot.model.text.PodLabelsFile;
import java.io.File;
import java.net.Socket;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** The protocols get time, chance and I/O from their host, or a simulation could not repeat. */
class BoundaryTest {
  private static final JavaClasses OVERLAY =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .importPackages("dev.earshot.model", "dev.earshot.overlay")
          .that(not(belongToAnyOf(PodLabelsFile.class)));

  private static final ArchRule NO_THREADS =
      noTypes(
          "java.lang.(Thread|Process).*",
          "java.util.Timer.*",
          "java.util.concurrent.(?!TimeUnit$).*");
  private static final ArchRule NO_PARALLEL_STREAMS = noCalls(".*.parallel(Stream|Sort)?\\(.*");
  private static final ArchRule NO_SOCKETS = noTypes("javax?.net..*", "java.nio.channels..*");
  private static final ArchRule NO_FILES =
      noTypes("java.io.(RandomAccess)?File.*", "java.nio.file..*", "javax?.sql..*");
  private static final ArchRule NO_FRAMEWORKS =
      noTypes(
          "io.(grpc|quarkus|smallrye|vertx|netty|opentelemetry)..*",
          "jakarta..*",
          "dev.earshot..*Grpc(\\$.*)?");
  private static final ArchRule NO_CLOCKS =
      noCalls(
          "java.lang.System.(currentTimeMillis|nanoTime)\\(\\)",
          "(java.time|com.google.protobuf)..*.now\\(.*",
          "java.time.(Clock|InstantSource).(system|tick).*",
          "java.util.(Date.<init>|Calendar.getInstance)\\(\\)");
  private static final ArchRule NO_UNSEEDED_RANDOMNESS =
      noCalls(
          "java.util.(Splittable)?Random.<init>\\(\\)",
          "java.util.random.RandomGenerator.*.(getDefault|of)\\(.*",
          "java.security.SecureRandom..*",
          "java.lang.(Strict)?Math.random\\(\\)",
          "java.util.UUID.randomUUID\\(\\)",
          "java.util.Collections.shuffle\\(java.util.List\\)");

  private static final List<ArchRule> RULES =
      List.of(
          NO_THREADS,
          NO_PARALLEL_STREAMS,
          NO_SOCKETS,
          NO_FILES,
          NO_FRAMEWORKS,
          NO_CLOCKS,
          NO_UNSEEDED_RANDOMNESS);

  @Test
  void theOverlayKeepsEveryRule() {
    RULES.forEach(rule -> rule.check(OVERLAY));
  }

  /**
   * That class is for the hosts and the client, and is the only one of the model that reads files.
   */
  @Test
  void nothingReadsAPodsLabels() {
    noClasses().should().dependOnClassesThat().belongToAnyOf(PodLabelsFile.class).check(OVERLAY);
  }

  @Test
  void everyRuleCatchesAnOffender() {
    JavaClasses offender = new ClassFileImporter().importClasses(Offender.class);
    assertThat(RULES).allMatch(rule -> rule.evaluate(offender).hasViolation());
  }

  /** Only ever inspected. */
  record Offender(AtomicLong counter, Socket socket, File file, io.grpc.Status status) {
    List<Object> offend() {
      LongSupplier clock = System::nanoTime;
      return List.of(clock, new Random(), List.of().parallelStream());
    }
  }

  private static ArchRule noTypes(String... names) {
    return noClasses().should().dependOnClassesThat().haveNameMatching(String.join("|", names));
  }

  /** Covers method references too. */
  private static ArchRule noCalls(String... signatures) {
    Pattern banned = Pattern.compile(String.join("|", signatures));
    return noClasses()
        .should()
        .accessTargetWhere(
            DescribedPredicate.<JavaAccess<?>>describe(
                "the target matches " + banned,
                access -> banned.matcher(access.getTarget().getFullName()).matches()));
  }
}
