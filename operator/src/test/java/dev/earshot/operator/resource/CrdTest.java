package dev.earshot.operator.resource;

import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.api.model.HasMetadata;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The CRDs that the chart installs are what the Java types say. */
class CrdTest {
  private static final Path ROOT = Path.of(System.getProperty("earshot.root"));
  private static final String REGENERATE =
      "mvn -pl operator -am test -Dtest=CrdTest -Dsurefire.failIfNoSpecifiedTests=false"
          + " -Dearshot.regenerate";

  /** kubectl apply keeps a copy in an annotation. */
  private static final int MAX_ANNOTATION_BYTES = 256 << 10;

  @Test
  void theCheckedInCrdsAreUpToDate(@TempDir Path folder) throws IOException {
    for (Class<? extends HasMetadata> type :
        List.of(PeerPool.class, Space.class, ChurnReplay.class)) {
      String generated = CrdYaml.generate(type, folder);
      Path checkedIn =
          ROOT.resolve("charts/earshot/crds/" + HasMetadata.getFullResourceName(type) + ".yaml");
      if (System.getProperty("earshot.regenerate") != null) {
        Files.writeString(checkedIn, generated);
      }
      assertThat(checkedIn).as("to regenerate it, run: " + REGENERATE).hasContent(generated);
      assertThat(generated).hasSizeLessThan(MAX_ANNOTATION_BYTES);
    }
  }

  @Test
  void theManualNamesEveryReason() throws IOException {
    String manual = Files.readString(ROOT.resolve("docs/reference/operator.md"));

    assertThat(ConditionReason.values())
        .allSatisfy(reason -> assertThat(manual).contains("`" + reason.code() + "`"));
  }
}
