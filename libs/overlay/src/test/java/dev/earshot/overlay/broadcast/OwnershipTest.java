package dev.earshot.overlay.broadcast;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.fields;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** Each piece of the broadcast's state has one owner. */
class OwnershipTest {
  private static final JavaClasses BROADCAST =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .importPackagesOf(Outbox.class);

  @Test
  void onlyTheOutboxChangesAParcel() {
    Set<String> changes =
        Set.of(
            "accept",
            "dispatch",
            "awaitRetry",
            "hold",
            "park",
            "requeue",
            "settle",
            "recordAttempt",
            "recordFailure");

    assertThat(BROADCAST.get(OutgoingParcel.class).getAccessesToSelf())
        .filteredOn(access -> changes.contains(access.getName()))
        .extracting(access -> access.getOriginOwner().getSimpleName())
        .containsOnly("Outbox");
  }

  @Test
  void theMutableFieldsOfTopLevelClassesArePrivate() {
    fields()
        .that()
        .areDeclaredInClassesThat()
        .areTopLevelClasses()
        .and()
        .doNotHaveModifier(JavaModifier.FINAL)
        .should()
        .bePrivate()
        .check(BROADCAST);
  }
}
