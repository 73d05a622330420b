package dev.earshot.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import java.net.URI;
import java.util.Base64;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;

/**
 * Builds the simulator's report as one HTML file, by inlining its scripts and styles as data URLs.
 */
public final class SimReportPage {
  private static final String PAGE = "report/index.html";
  private static final String MAIN = "report/main.js";
  private static final Pattern REFERENCE = Pattern.compile("(?<= (?:src|href)=\")[^\"]+");
  private static final Pattern IMPORT = Pattern.compile("(?<= from \")\\.[^\"]+");

  private SimReportPage() {}

  /** The JSON has the form that {@code report/types.js} describes. */
  public static String of(String json) {
    Map<String, String> modules = new TreeMap<>();
    collect(MAIN, modules);
    String importMap =
        modules.entrySet().stream()
            .map(each -> "\"%s\":\"%s\"".formatted(each.getKey(), dataUrl(MAIN, each.getValue())))
            .collect(joining(",", "{\"imports\":{", "}}"));
    String head =
        """
        <meta http-equiv="Content-Security-Policy"
          content="default-src 'none'; script-src data: 'sha256-%s'; style-src data:; img-src data:">
        <script type="importmap">%s</script>
        <script type="module" src="%s"></script>
        <script type="application/json" id="results">%s</script>
        """
            .formatted(
                Assets.sha256(importMap.getBytes(UTF_8)),
                importMap,
                dataUrl(MAIN, "import \"" + MAIN + "\";"),
                json.replace("<", "\\u003c"));
    return REFERENCE
        .matcher(text(PAGE))
        .replaceAll(
            reference -> {
              String path = resolve(PAGE, reference.group());
              return dataUrl(path, text(path));
            })
        .replace("<!-- results and modules -->", head);
  }

  /** A data URL cannot import by a relative path, so modules go by names in an import map. */
  private static void collect(String path, Map<String, String> modules) {
    if (!modules.containsKey(path)) {
      String source = text(path);
      modules.put(path, IMPORT.matcher(source).replaceAll(other -> resolve(path, other.group())));
      IMPORT
          .matcher(source)
          .results()
          .forEach(other -> collect(resolve(path, other.group()), modules));
    }
  }

  private static String resolve(String from, String relative) {
    return URI.create(from).resolve(relative).toString();
  }

  private static String dataUrl(String path, String content) {
    return "data:%s;base64,%s"
        .formatted(
            Assets.contentType(path), Base64.getEncoder().encodeToString(content.getBytes(UTF_8)));
  }

  private static String text(String path) {
    return new String(
        Assets.read(path).orElseThrow(() -> new IllegalStateException("this build lacks " + path)),
        UTF_8);
  }
}
