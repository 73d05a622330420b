package dev.earshot.runtime;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LayeringTest {
  private static final String ROOT = "dev.earshot.runtime";

  /** Each package may use only earlier ones, which also rules out cycles. */
  private static final List<String> LAYERS =
      Stream.of(
              ".loop", ".remote", ".link", ".trace", ".access", ".limit", ".space", ".api",
              ".status", "")
          .map(ROOT::concat)
          .toList();

  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .importPackages(ROOT, "dev.earshot.rpc");

  @Test
  void everyPackageIsALayer() {
    assertThat(
            CLASSES.stream().map(JavaClass::getPackageName).filter(name -> name.startsWith(ROOT)))
        .hasSameElementsAs(LAYERS);
  }

  @Test
  void noLayerUsesALaterOne() {
    for (int i = 0; i < LAYERS.size() - 1; i++) {
      String[] later = LAYERS.subList(i + 1, LAYERS.size()).toArray(String[]::new);
      noClasses()
          .that()
          .resideInAPackage(LAYERS.get(i))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(later)
          .check(CLASSES);
    }
  }

  @Test
  void neitherTheRuntimeNorRpcUsesQuarkus() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "io.quarkus..", "io.smallrye..", "jakarta..", "org.eclipse.microprofile..")
        .check(CLASSES);
  }
}
