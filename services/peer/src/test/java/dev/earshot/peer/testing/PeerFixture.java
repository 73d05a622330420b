package dev.earshot.peer.testing;

import static io.restassured.RestAssured.given;
import static io.restassured.config.EncoderConfig.encoderConfig;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.hamcrest.Matchers.containsString;
import static org.hamcrest.Matchers.equalTo;

import io.grpc.ManagedChannel;
import io.grpc.netty.NettyChannelBuilder;
import io.quarkus.test.common.QuarkusTestResource;
import io.restassured.RestAssured;
import io.restassured.response.ValidatableResponse;
import java.time.Duration;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;

/** The one peer that all the Quarkus tests share, and ways to talk to it. */
@Timeout(60)
@QuarkusTestResource(FakeServices.class)
public abstract class PeerFixture {
  protected FakeServices services;
  protected ManagedChannel channel;

  @BeforeEach
  void connect() {
    Awaitility.setDefaultTimeout(Duration.ofSeconds(30));
    Awaitility.setDefaultPollInterval(Duration.ofMillis(20));
    await().until(() -> given().get("/q/health/ready").statusCode() == 200);
    channel = dial().build();
  }

  @AfterEach
  void disconnect() {
    channel.shutdownNow();
    assertThat(metric("earshot_loop_failures_total")).isZero();
  }

  protected static NettyChannelBuilder dial() {
    return NettyChannelBuilder.forAddress("127.0.0.1", RestAssured.port).usePlaintext();
  }

  /** Sends the body as {@code curl -d} does, with single quotes standing for double ones. */
  protected static ValidatableResponse send(String method, String path, String json) {
    return given()
        .contentType("application/x-www-form-urlencoded")
        .body(json.replace('\'', '"'))
        .config(RestAssured.config().encoderConfig(encoderConfig().defaultContentCharset(UTF_8)))
        .request(method, path)
        .then();
  }

  protected static ValidatableResponse publish(String space, String json) {
    return send("POST", "/v1/spaces/" + space + "/messages", json);
  }

  protected static ValidatableResponse get(String pathAndQuery) {
    return given().urlEncodingEnabled(false).get(pathAndQuery).then();
  }

  protected void createSpace(String json) {
    send("POST", "/v1/spaces", json).statusCode(201);
    await().until(services.catalogue::isApplied);
  }

  protected static void assertProblem(ValidatableResponse response, int status, String detail) {
    response
        .statusCode(status)
        .contentType("application/problem+json")
        .body("status", equalTo(status))
        .body("detail", containsString(detail));
  }

  /** The value of a series, such as {@code earshot_links{space="a"}}, or NaN if there is none. */
  protected static double metric(String series) {
    return get("/q/metrics")
        .extract()
        .asString()
        .lines()
        .filter(line -> line.startsWith(series + " "))
        .mapToDouble(line -> Double.parseDouble(line.substring(series.length())))
        .findFirst()
        .orElse(Double.NaN);
  }

  protected static void awaitSubscriptions(String space, int count) {
    await().until(() -> metric("earshot_subscriptions{space=\"" + space + "\"}") == count);
  }
}
