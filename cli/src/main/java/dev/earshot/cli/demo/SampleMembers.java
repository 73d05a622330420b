package dev.earshot.cli.demo;

import dev.earshot.cli.input.MemberRow;
import dev.earshot.cli.json.FieldValueJson;
import dev.earshot.model.match.Attributes;
import dev.earshot.model.text.ApiJson;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;

/** The fleet that the demo uses when it is given none. It is the same each time. */
public final class SampleMembers {
  private static final int SIZE = 200;
  private static final List<String> REGIONS = List.of("eu", "eu", "eu", "us", "us", "asia");
  private static final List<String> SERVICES =
      List.of("search", "search", "search", "billing", "render", "gateway");

  private SampleMembers() {}

  public static List<MemberRow> generate() {
    Random random = new Random(1);
    return IntStream.range(0, SIZE).mapToObj(i -> member(i, random)).toList();
  }

  private static MemberRow member(int number, Random random) {
    String service = SERVICES.get(random.nextInt(SERVICES.size()));
    List<String> attributes = new ArrayList<>();
    attributes.add("region=" + REGIONS.get(random.nextInt(REGIONS.size())));
    if (random.nextInt(100) < 65) {
      attributes.add("gpu");
    }
    if (random.nextInt(100) < 20) {
      attributes.add("canary");
    }
    Map<String, Object> fields =
        ApiJson.object("service", service, "free_gib", BigInteger.valueOf(random.nextInt(512)));
    return new MemberRow(
        service + "-" + number, Attributes.of(attributes), FieldValueJson.fieldsOf(fields));
  }
}
