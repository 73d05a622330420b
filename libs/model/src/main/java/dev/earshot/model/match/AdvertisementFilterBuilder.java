package dev.earshot.model.match;

import dev.earshot.model.InputLimit;
import dev.earshot.v1.Value;
import java.util.Collection;
import java.util.Map;
import java.util.TreeMap;

/** Derives a short filter that accepts all of the given records, for use as an advertisement. */
final class AdvertisementFilterBuilder {
  /** Far below the limit on expressions, as advertisements travel between peers. */
  private static final int MAX_BYTES = 4 << 10;

  private AdvertisementFilterBuilder() {}

  /** The text of a filter that accepts them all. */
  static String of(Iterable<Map<String, Value>> records) {
    return FilterMerger.shortest(
        summarize(records).stream().map(FieldValueSummarizer::condition).toList(), MAX_BYTES);
  }

  /** Only fields that every record has: any constraint on a missing field is false. */
  private static Collection<FieldValueSummarizer> summarize(Iterable<Map<String, Value>> records) {
    Map<String, FieldValueSummarizer> common = new TreeMap<>();
    boolean first = true;
    for (Map<String, Value> fields : records) {
      if (first) {
        fields.keySet().stream()
            .filter(
                name ->
                    UnicodeText.isUnicode(name) && UnicodeText.bytes(name) <= InputLimit.NAME.max())
            .forEach(name -> common.put(name, new FieldValueSummarizer(name)));
        first = false;
      }
      for (var entries = common.entrySet().iterator(); entries.hasNext(); ) {
        Map.Entry<String, FieldValueSummarizer> entry = entries.next();
        ScalarValue value = ScalarValue.of(fields.get(entry.getKey()));
        if (value == null
            || (value instanceof ScalarValue.Str text && !UnicodeText.isUnicode(text.value()))) {
          entries.remove();
        } else {
          entry.getValue().add(value);
        }
      }
    }
    return common.values();
  }
}
