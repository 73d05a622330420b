package dev.earshot.cli.json;

import com.google.protobuf.ByteString;
import dev.earshot.model.InputLimit;
import dev.earshot.model.Refusal;
import dev.earshot.model.match.FieldValidator;
import dev.earshot.model.text.ApiJson;
import dev.earshot.v1.DataRecord;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Converts between JSON objects and the records that answer queries. */
public final class RecordJson {
  private static final String JSON_TYPE = "application/json";

  private RecordJson() {}

  /**
   * Makes the object's scalar values the record's fields. If that loses anything, the whole object
   * also goes in the payload.
   */
  public static DataRecord fromJson(Map<String, ?> object) {
    DataRecord.Builder record =
        DataRecord.newBuilder().putAllFields(FieldValueJson.fieldsOf(object));
    if (!object.values().stream().allMatch(FieldValueJson::fitsExactly)) {
      record.setPayload(ByteString.copyFromUtf8(Json.write(object))).setContentType(JSON_TYPE);
    }
    DataRecord built = record.build();
    FieldValidator.check(built.getFieldsMap());
    InputLimit.PAYLOAD.check(built.getPayload().size());
    InputLimit.MESSAGE.check(built.getSerializedSize());
    return built;
  }

  /** A line of a query's output. A payload that is not a JSON object goes beside the record. */
  public static Map<String, Object> line(String from, DataRecord record) {
    Map<String, Object> fields = ApiJson.fields(record.getFieldsMap());
    Optional<Map<String, @Nullable Object>> whole = objectIn(record);
    if (whole.isPresent()) {
      fields.forEach(whole.get()::putIfAbsent);
      return ApiJson.object("from", from, "record", whole.get());
    }
    Map<String, Object> line = ApiJson.object("from", from, "record", fields);
    if (!record.getPayload().isEmpty()) {
      ApiJson.putPayload(line, record.getPayload(), record.getContentType());
    }
    return line;
  }

  private static Optional<Map<String, @Nullable Object>> objectIn(DataRecord record) {
    if (!record.getContentType().equals(JSON_TYPE) || !record.getPayload().isValidUtf8()) {
      return Optional.empty();
    }
    try {
      return Optional.of(Json.parseObject(record.getPayload().toStringUtf8()));
    } catch (Refusal notAnObject) {
      return Optional.empty();
    }
  }
}
