package dev.earshot.peer.space;

import dev.earshot.overlay.input.Refusal;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The format in which the Kubernetes downward API writes a pod's labels. */
final class LabelsFile {
  /** Kubernetes allows nothing in a label that would need an escape. */
  private static final Pattern LINE = Pattern.compile("([^\\s=\"]+)=\"([^\"\\\\]*)\"");

  private LabelsFile() {}

  /** {@code region="eu"} becomes {@code region=eu}, and {@code gpu=""} becomes {@code gpu}. */
  static List<String> parse(String text) {
    List<String> labels = new ArrayList<>();
    List<String> lines = text.replace("\uFEFF", "").lines().map(String::strip).toList();
    for (int i = 0; i < lines.size(); i++) {
      Matcher label = LINE.matcher(lines.get(i));
      if (label.matches()) {
        labels.add(label.group(1) + (label.group(2).isEmpty() ? "" : "=" + label.group(2)));
      } else if (!lines.get(i).isEmpty()) {
        throw Refusal.invalid("line " + (i + 1) + " is not of the form key=\"value\"");
      }
    }
    return labels;
  }
}
