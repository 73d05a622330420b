package dev.earshot.cli.input;

import dev.earshot.cli.json.Json;
import dev.earshot.cli.json.Values;
import dev.earshot.overlay.input.Limit;
import dev.earshot.overlay.input.Refusal;
import dev.earshot.overlay.match.Attributes;
import dev.earshot.overlay.match.Fields;
import dev.earshot.v1.Value;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** A fleet as JSON Lines: {@code {"name":"a","attributes":["gpu"],"fields":{"cores":8}}}. */
public final class MemberFile {
  private MemberFile() {}

  /** The first {@code limit} members. There is at least one. */
  public static List<MemberRow> read(TextFile file, int limit) {
    List<MemberRow> members = file.parseLines(limit, line -> member(Json.parseObject(line)));
    if (members.isEmpty()) {
      throw file.error("holds no members");
    }
    return members;
  }

  private static MemberRow member(Map<String, ?> row) {
    if (!(row.get("name") instanceof String name)) {
      throw Refusal.invalid("a member needs a \"name\" that is a string");
    }
    if (!(row.get("attributes") instanceof List<?> attributes)
        || !attributes.stream().allMatch(String.class::isInstance)) {
      throw Refusal.invalid("a member needs \"attributes\": a list of strings, which may be empty");
    }
    if (!(Objects.<Object>requireNonNullElse(row.get("fields"), Map.of())
        instanceof Map<?, ?> object)) {
      throw Refusal.invalid("\"fields\" must be an object");
    }
    Map<String, Value> fields = Values.fieldsOf(object);
    Limit.NAME.check(name);
    Fields.check(fields);
    return new MemberRow(
        name, Attributes.of(attributes.stream().map(String.class::cast).toList()), fields);
  }
}
