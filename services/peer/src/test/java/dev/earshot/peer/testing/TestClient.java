package dev.earshot.peer.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.testing.fakes.RecordingStreamObserver;
import dev.earshot.v1.AdvertiseRequest;
import dev.earshot.v1.AdvertiseResponse;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.MessagingServiceGrpc;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.SubscribeResponse;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.stub.MetadataUtils;
import io.restassured.RestAssured;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.List;

/** A client with a token, or with none if that is null. It leaves no HTTP connection open. */
public final class TestClient implements AutoCloseable {
  /** An HTTP response. */
  public record Answer(int status, String text) {
    public void is(int expected, String part) {
      assertThat(status).as(text).isEqualTo(expected);
      assertThat(text).contains(part.replace('\'', '"'));
    }

    public void isProblem(int expected, String detail) {
      is(expected, detail.replace("\"", "\\\""));
      assertThat(text).contains("application/problem+json");
    }
  }

  public final ManagedChannel channel;
  private final String token;

  TestClient(String token) {
    this.token = token;
    var headers = new Metadata();
    if (token != null) {
      headers.put(
          Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER), "Bearer " + token);
    }
    channel =
        PeerFixture.dial().intercept(MetadataUtils.newAttachHeadersInterceptor(headers)).build();
  }

  public String header() {
    return token == null ? "Accept: */*" : "Authorization: Bearer " + token;
  }

  /** Single quotes in the body stand for double ones. */
  public Answer http(String method, String path, String json) {
    return request(method, path, json.replace('\'', '"'), "Host: localhost", header());
  }

  public static Answer request(String method, String path, String body, String... headers) {
    try (var socket = new Socket(InetAddress.getLoopbackAddress(), RestAssured.port)) {
      socket.setSoTimeout(30_000);
      String request =
          "%s %s HTTP/1.0\r\n%s\r\nContent-Length: %s\r\n\r\n%s"
              .formatted(method, path, String.join("\r\n", headers), body.length(), body);
      socket.getOutputStream().write(request.getBytes(UTF_8));
      String text = new String(socket.getInputStream().readAllBytes(), UTF_8);
      return new Answer(Integer.parseInt(text.substring(9, 12)), text);
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  public Answer post(String space) {
    return http("POST", "/v1/spaces/" + space + "/messages", "{}");
  }

  public void publish(String space) {
    var request = PublishRequest.newBuilder().setSpace(space).build();
    assertThat(MessagingServiceGrpc.newBlockingStub(channel).publish(request).getId()).isNotEmpty();
  }

  public RecordingStreamObserver<SubscribeResponse> subscribe(String space, String... attributes) {
    var events = new RecordingStreamObserver<SubscribeResponse>();
    var request =
        SubscribeRequest.newBuilder().setSpace(space).addAllAttributes(List.of(attributes));
    MessagingServiceGrpc.newStub(channel).subscribe(request.build(), events);
    return events;
  }

  public RecordingStreamObserver<AdvertiseResponse> advertise(String space, String... attributes) {
    var questions = new RecordingStreamObserver<AdvertiseResponse>();
    var offer = Advertisement.newBuilder().setSpace(space).addAllAttributes(List.of(attributes));
    MessagingServiceGrpc.newStub(channel)
        .advertise(questions)
        .onNext(AdvertiseRequest.newBuilder().setAdvertisement(offer).build());
    return questions;
  }

  @Override
  public void close() {
    channel.shutdownNow();
  }
}
