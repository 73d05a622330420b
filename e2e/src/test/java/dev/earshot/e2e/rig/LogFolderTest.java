package dev.earshot.e2e.rig;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LogFolderTest {
  @Test
  void findsErrorsAndStackTracesButNotTheWarningOfAPause(@TempDir Path dir) throws IOException {
    Files.writeString(
        dir.resolve("peer.log"),
        """
        WARN  [RemoteService] sync-cache is unavailable
        WARN  [BlockedThreadChecker] Thread has been blocked for 9252 ms
        \tat a.Paused.run(Paused.java:1)
        ERROR [Loop] A task failed
        \tat a.Broken.run(Broken.java:2)
        WARN  [Sender] Failed to export spans
        """);

    assertThat(new LogFolder(dir).alarmingLines())
        .containsExactly(
            "peer.log: ERROR [Loop] A task failed",
            "peer.log: \tat a.Broken.run(Broken.java:2)",
            "peer.log: WARN  [Sender] Failed to export spans");
  }
}
