package dev.earshot.model.text;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads the file in which the Kubernetes downward API writes a pod's labels. */
public final class PodLabelsFile {
  /**
   * How often to reread the file. Kubernetes updates it by swapping a symbolic link further up the
   * path, which a file watch would miss.
   */
  public static final long POLL_MILLIS = 500;

  private static final int MAX_BYTES = 1 << 20;
  private static final String UNDECODABLE = "\uFFFD";

  /** Values are quoted as in Go. Only annotations, which have the same format, need escapes. */
  private static final Pattern ESCAPE =
      Pattern.compile(
          "\\\\(?:[abfnrtv\"\\\\]|x[0-7]\\p{XDigit}|u\\p{XDigit}{4}|U00(?:0\\p{XDigit}|10)\\p{XDigit}{4})");

  /** A key has only the characters that Kubernetes allows, so none that cannot be seen. */
  private static final Pattern LINE =
      Pattern.compile("([\\w./-]++)=\"((?:[^\"\\\\]++|" + ESCAPE + ")*+)\"");

  private PodLabelsFile() {}

  /**
   * {@code region="eu"} becomes {@code region=eu}, and {@code gpu=""} becomes {@code gpu}.
   *
   * @throws IllegalArgumentException with the file's name and what is wrong with it
   */
  public static List<String> read(Path file) {
    List<String> labels = new ArrayList<>();
    List<String> lines = text(file).replace("\uFEFF", "").lines().map(String::strip).toList();
    for (int i = 0; i < lines.size(); i++) {
      Matcher label = LINE.matcher(lines.get(i));
      if (lines.get(i).contains(UNDECODABLE)) {
        throw unfit(file, "line " + (i + 1) + " is not UTF-8");
      } else if (label.matches()) {
        String value = ESCAPE.matcher(label.group(2)).replaceAll(PodLabelsFile::unescape);
        labels.add(label.group(1) + (value.isEmpty() ? "" : "=" + value));
      } else if (!lines.get(i).isEmpty()) {
        throw unfit(file, "line " + (i + 1) + " is not of the form key=\"value\"");
      }
    }
    return labels;
  }

  private static String text(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      byte[] bytes = in.readNBytes(MAX_BYTES + 1);
      if (bytes.length > MAX_BYTES) {
        throw unfit(file, "it is past the limit of " + MAX_BYTES + " bytes");
      }
      return new String(bytes, isMarkedUtf16(bytes) ? UTF_16 : UTF_8);
    } catch (NoSuchFileException e) {
      throw unfit(file, "no such file");
    } catch (AccessDeniedException e) {
      throw unfit(file, "permission denied");
    } catch (IOException e) {
      throw unfit(file, String.valueOf(e.getMessage()));
    }
  }

  /** Windows PowerShell saves files as UTF-16, so a hand-written test file may be in it. */
  private static boolean isMarkedUtf16(byte[] bytes) {
    int start = bytes.length < 2 ? 0 : ByteBuffer.wrap(bytes).getChar();
    return start == 0xFEFF || start == 0xFFFE;
  }

  private static String unescape(MatchResult escape) {
    String code = escape.group().substring(1);
    int character =
        code.length() == 1
            ? "\007\b\f\n\r\t\013\"\\".charAt("abfnrtv\"\\".indexOf(code))
            : Integer.parseInt(code.substring(1), 16);
    return Matcher.quoteReplacement(Character.toString(character));
  }

  private static IllegalArgumentException unfit(Path file, String why) {
    return new IllegalArgumentException("cannot read the labels in " + file + ": " + why);
  }
}
