package dev.earshot.operator;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.earshot.operator.resource.ChurnReplay;
import dev.earshot.operator.resource.PeerPool;
import dev.earshot.operator.resource.Space;
import io.fabric8.kubernetes.client.dsl.base.CustomResourceDefinitionContext;
import io.fabric8.kubernetes.client.server.mock.KubernetesCrudDispatcher;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import io.fabric8.mockwebserver.dsl.HttpMethod;
import io.fabric8.mockwebserver.http.Buffer;
import io.fabric8.mockwebserver.http.Headers;
import io.fabric8.mockwebserver.http.MockResponse;
import io.fabric8.mockwebserver.http.RecordedRequest;
import java.util.stream.Stream;

/** Fabric8's mock, with just enough of server-side apply, access reviews and refusals. */
final class FakeApiServer extends KubernetesCrudDispatcher {
  private static final KubernetesSerialization JSON = new KubernetesSerialization();

  /** Writes to paths with this part are refused, as by a quota. */
  volatile String refused = "nothing";

  FakeApiServer() {
    super(
        Stream.of(PeerPool.class, Space.class, ChurnReplay.class)
            .map(CustomResourceDefinitionContext::fromCustomResourceType)
            .toList());
  }

  @Override
  public MockResponse dispatch(RecordedRequest request) {
    String path = request.getPath();
    if (path.endsWith("/selfsubjectrulesreviews")) {
      return reply(
          201,
          """
          {"apiVersion": "authorization.k8s.io/v1", "kind": "SelfSubjectRulesReview", "status":
           {"resourceRules": [{"apiGroups": ["*"], "resources": ["*"], "verbs": ["*"]}]}}""");
    }
    if (path.contains(refused) && request.method() != HttpMethod.GET) {
      return reply(
          403,
          "{\"apiVersion\":\"v1\",\"kind\":\"Status\",\"code\":403,\"message\":\"over quota\"}");
    }
    String type = String.valueOf(request.getHeader("Content-Type"));
    String object = path.split("\\?", 2)[0];
    if (type.contains("apply-patch")) {
      return apply(object, request.getUtf8Body());
    }
    return type.contains("merge-patch")
        ? merge(object, request.getUtf8Body())
        : super.dispatch(request);
  }

  /** The mock's own merge would store a null rather than remove the field. */
  private MockResponse merge(String path, String patch) {
    JsonNode old = JSON.unmarshal(findResource(getKey(path)).getValue(), JsonNode.class);
    JsonNode merged = merge(old, JSON.unmarshal(patch, JsonNode.class));
    return handleUpdate(request(HttpMethod.PUT, path, merged.toString()));
  }

  private static JsonNode merge(JsonNode target, JsonNode patch) {
    if (!(target instanceof ObjectNode merged && patch.isObject())) {
      return patch;
    }
    for (var field : patch.properties()) {
      if (field.getValue().isNull()) {
        merged.remove(field.getKey());
      } else {
        merged.set(field.getKey(), merge(merged.path(field.getKey()), field.getValue()));
      }
    }
    return merged;
  }

  /** The operator is the only manager here, so its object replaces all but the status. */
  private MockResponse apply(String path, String body) {
    var present = findResource(getKey(path));
    if (present == null) {
      return handleCreate(request(HttpMethod.POST, path.substring(0, path.lastIndexOf('/')), body));
    }
    JsonNode old = JSON.unmarshal(present.getValue(), JsonNode.class);
    ObjectNode wanted = JSON.unmarshal(body, ObjectNode.class);
    wanted
        .withObjectProperty("metadata")
        .set("resourceVersion", old.at("/metadata/resourceVersion"));
    if (old.has("status")) {
      wanted.set("status", old.get("status"));
    }
    return handleUpdate(request(HttpMethod.PUT, path, wanted.toString()));
  }

  private static RecordedRequest request(HttpMethod method, String path, String body) {
    return new RecordedRequest(
        "HTTP/1.1", method, path, Headers.builder().build(), new Buffer().writeUtf8(body));
  }

  private static MockResponse reply(int code, String body) {
    return new MockResponse().setResponseCode(code).setBody(body);
  }
}
