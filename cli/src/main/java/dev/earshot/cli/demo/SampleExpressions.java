package dev.earshot.cli.demo;

import static java.util.Comparator.comparing;
import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;

import dev.earshot.cli.input.MemberRow;
import dev.earshot.cli.json.Json;
import dev.earshot.model.match.Audience;
import dev.earshot.model.match.Filter;
import dev.earshot.model.text.ApiJson;
import dev.earshot.v1.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Derives audiences, topics and a filter from any fleet, such that each selects some members but
 * not all.
 */
final class SampleExpressions {
  static final String REPORTS = "reports";

  private static final Predicate<String> SEGMENT =
      Pattern.compile("[\\w-]{1,40}").asMatchPredicate();

  private final List<MemberRow> fleet;

  /** The text field that best sorts the members into groups. */
  private final Optional<String> groupField;

  SampleExpressions(List<MemberRow> fleet) {
    this.fleet = fleet;
    this.groupField =
        fieldNames().stream()
            .filter(name -> groupingScore(name) > 0)
            .max(comparing(this::groupingScore));
  }

  /** From wide to narrow, such as {@code a}, {@code a & b} and {@code a & b & !c}. */
  List<String> audiences() {
    List<String> audiences = new ArrayList<>();
    List<MemberRow> selected = fleet;
    for (String sign : List.of("", "", "!")) {
      int all = selected.size();
      Optional<String> attribute =
          mostCommon(
              selected.stream().flatMap(member -> member.attributes().asList().stream()), all);
      if (attribute.isEmpty()) {
        break;
      }
      String before = audiences.isEmpty() ? "" : audiences.get(audiences.size() - 1) + " & ";
      Audience audience = Audience.parse(before + sign + Json.write(attribute.get()));
      audiences.add(audience.toString());
      selected = fleet.stream().filter(member -> audience.selects(member.attributes())).toList();
    }
    return audiences.isEmpty() ? List.of("") : audiences;
  }

  /** Where a member's report is published, such as {@code reports.billing}. */
  String topicOf(MemberRow member) {
    return REPORTS + "." + groupField.flatMap(field -> segment(member, field)).orElse("other");
  }

  String busiestTopic() {
    return mostCommon(fleet.stream().map(this::topicOf), Integer.MAX_VALUE).orElse(REPORTS);
  }

  /** The upper half of a numeric field, within the largest group. */
  Filter filter() {
    List<String> constraints = new ArrayList<>();
    groupField.ifPresent(
        field ->
            mostCommon(segments(field), Integer.MAX_VALUE)
                .ifPresent(
                    value -> constraints.add(Json.write(field) + " = " + Json.write(value))));
    fieldNames().stream()
        .flatMap(field -> median(field).map(median -> Json.write(field) + " >= " + median).stream())
        .findFirst()
        .ifPresent(constraints::add);
    return Filter.parse(String.join(" and ", constraints));
  }

  private Optional<String> median(String field) {
    List<Number> numbers =
        values(field)
            .map(ApiJson::value)
            .filter(Number.class::isInstance)
            .map(Number.class::cast)
            .sorted(comparing(Number::doubleValue))
            .toList();
    return numbers.stream().skip(numbers.size() / 2).findFirst().map(Json::write);
  }

  /** Zero if all members share one value or each has its own, and highest in between. */
  private long groupingScore(String field) {
    long distinct = segments(field).distinct().count();
    return Math.max(0, Math.min(distinct - 1, segments(field).count() - distinct));
  }

  private List<String> fieldNames() {
    return List.copyOf(fleet.get(0).fields().keySet());
  }

  private Stream<Value> values(String field) {
    return fleet.stream().flatMap(member -> Stream.ofNullable(member.fields().get(field)));
  }

  private Stream<String> segments(String field) {
    return fleet.stream().flatMap(member -> segment(member, field).stream());
  }

  private static Optional<String> segment(MemberRow member, String field) {
    return Optional.ofNullable(member.fields().get(field))
        .map(Value::getStringValue)
        .filter(SEGMENT);
  }

  private static Optional<String> mostCommon(Stream<String> items, int fewerThan) {
    Map<String, Long> counts = items.collect(groupingBy(item -> item, TreeMap::new, counting()));
    return counts.entrySet().stream()
        .filter(entry -> entry.getValue() < fewerThan)
        .max(Map.Entry.comparingByValue())
        .map(Map.Entry::getKey);
  }
}
