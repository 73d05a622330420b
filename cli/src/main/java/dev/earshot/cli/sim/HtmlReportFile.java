package dev.earshot.cli.sim;

import static dev.earshot.model.text.ApiJson.object;

import dev.earshot.cli.json.Json;
import dev.earshot.console.SimReportPage;
import dev.earshot.model.Refusal;
import dev.earshot.model.text.OverlayJson;
import dev.earshot.sim.history.VirtualTime;
import dev.earshot.sim.scenario.ReportChartData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Collects the simulator's results, and writes them as the web page of {@code --report}. */
public final class HtmlReportFile {
  private final Path path;
  private final List<Map<String, Object>> runs = new ArrayList<>();

  /** Refuses a bad path now, rather than after a long run. */
  public HtmlReportFile(Path path) {
    this.path = path;
    Path folder = path.toAbsolutePath().getParent();
    if (folder == null || Files.isDirectory(path)) {
      throw refusal("is a directory; name a file, such as report.html");
    }
    if (!Files.isDirectory(folder)) {
      throw refusal("is in a directory that does not exist");
    }
    if (!Files.isWritable(Files.exists(path) ? path : folder)) {
      throw refusal("may not be written");
    }
  }

  /** Adds one topology: its last line of output, and the charts of its first seed. */
  public void add(Map<String, Object> line, ReportChartData charts) {
    runs.add(
        object(
            "line", line,
            "overlay", OverlayJson.overlay(charts.overlay()),
            "arrivals", charts.arrivals(),
            "loads", charts.loads(),
            "repairs", charts.repairs().stream().map(HtmlReportFile::json).toList()));
  }

  public void write(String command) {
    try {
      Files.writeString(
          path, SimReportPage.of(Json.write(object("command", command, "runs", runs))));
    } catch (IOException failure) {
      throw refusal("could not be written: " + failure.getMessage());
    }
  }

  private static Map<String, Object> json(ReportChartData.Repair repair) {
    return object(
        "crashed",
        repair.crashed(),
        "peers",
        repair.peers(),
        "whole",
        (double) repair.untilAllReached() / VirtualTime.SECOND,
        "mended",
        (double) repair.untilSteering() / VirtualTime.SECOND);
  }

  private Refusal refusal(String cause) {
    return Refusal.invalid("--report " + path + " " + cause);
  }
}
