package dev.earshot.peer.grpc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.protobuf.ByteString;
import com.google.protobuf.BytesValue;
import dev.earshot.peer.testing.PeerFixture;
import dev.earshot.runtime.api.BatchPublisher;
import dev.earshot.testing.fakes.RecordingStreamObserver;
import dev.earshot.v1.AdvertiseRequest;
import dev.earshot.v1.AdvertiseResponse;
import dev.earshot.v1.Answer;
import dev.earshot.v1.GetOverlayRequest;
import dev.earshot.v1.GetSpaceRequest;
import dev.earshot.v1.Message;
import dev.earshot.v1.MessagingServiceGrpc;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishStreamRequest;
import dev.earshot.v1.PublishStreamResponse;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.SpaceServiceGrpc;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.UpdateMemberRequest;
import grpc.health.v1.HealthGrpc;
import grpc.health.v1.HealthOuterClass.HealthCheckRequest;
import grpc.health.v1.HealthOuterClass.HealthCheckResponse.ServingStatus;
import io.grpc.CallOptions;
import io.grpc.Status;
import io.grpc.Status.Code;
import io.grpc.protobuf.ProtoUtils;
import io.grpc.reflection.v1.ServerReflectionGrpc;
import io.grpc.reflection.v1.ServerReflectionRequest;
import io.grpc.reflection.v1.ServerReflectionResponse;
import io.grpc.reflection.v1.ServiceResponse;
import io.grpc.stub.ClientCalls;
import io.quarkus.test.junit.QuarkusTest;
import java.util.Collections;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

@QuarkusTest
class GrpcInputTest extends PeerFixture {
  @Test
  void aPayloadPastTheLimitNamesItAndLeavesTheConnectionUsable() {
    var stub = MessagingServiceGrpc.newBlockingStub(channel);
    for (int bytes : new int[] {(1 << 20) + 1, 6 << 20, 20 << 20}) {
      var request = PublishRequest.newBuilder().setMessage(sized(bytes)).build();
      assertRefused(() -> stub.publish(request), Code.INVALID_ARGUMENT, "1048576");
    }
    assertThat(stub.publish(PublishRequest.newBuilder().setMessage(sized(1 << 20)).build()).getId())
        .isNotEmpty();
  }

  @Test
  void aCompressedRequestIsBoundedByItsInflatedSize() {
    var stub = MessagingServiceGrpc.newBlockingStub(channel).withCompression("gzip");
    var huge = PublishRequest.newBuilder().setMessage(sized(20 << 20)).build();

    assertRefused(() -> stub.publish(huge), Code.INVALID_ARGUMENT, "limit of 8388608 bytes");

    var large = PublishRequest.newBuilder().setMessage(sized(1 << 20)).build();
    assertThat(stub.publish(large).getId()).isNotEmpty();
    assertThat(stub.publish(PublishRequest.getDefaultInstance()).getId()).isNotEmpty();
  }

  @Test
  void eachCallRefusesBadInputWithItsCause() {
    var stub = MessagingServiceGrpc.newBlockingStub(channel);

    assertRefused(
        () -> stub.subscribe(SubscribeRequest.newBuilder().setFilter("n >").build()).next(),
        Code.INVALID_ARGUMENT,
        "column");
    assertRefused(
        () -> stub.query(QueryRequest.newBuilder().setAudience("(").build()).next(),
        Code.INVALID_ARGUMENT,
        "column");
    assertRefused(
        () -> stub.updateMember(UpdateMemberRequest.newBuilder().setMemberId("nobody").build()),
        Code.NOT_FOUND,
        "nobody");
    assertRefused(
        () -> stub.publish(PublishRequest.newBuilder().setSpace("nowhere").build()),
        Code.NOT_FOUND,
        "nowhere");
    assertRefused(
        () -> stub.publish(PublishRequest.newBuilder().setSpace("x".repeat(2_000)).build()),
        Code.INVALID_ARGUMENT,
        "1024");
  }

  @Test
  void aStreamGoesOnAfterARefusedMessageOrBatch() throws Exception {
    var responses = new RecordingStreamObserver<PublishStreamResponse>();
    var stream = MessagingServiceGrpc.newStub(channel).publishStream(responses);

    stream.onNext(
        PublishStreamRequest.newBuilder().setSpace("nowhere").addMessages(sized(0)).build());
    stream.onNext(PublishStreamRequest.getDefaultInstance());
    stream.onNext(
        PublishStreamRequest.newBuilder()
            .addMessages(sized(3 << 20))
            .addMessages(Message.newBuilder().setId("fine"))
            .build());
    stream.onCompleted();

    assertThat(responses.next().getResults(0).getError().getCode())
        .isEqualTo(Code.NOT_FOUND.value());
    assertThat(responses.next().getResultsList()).isEmpty();
    PublishStreamResponse mixed = responses.next();
    assertThat(mixed.getResults(0).getError().getMessage()).contains("1048576");
    assertThat(mixed.getResults(1).getAccepted().getId()).isEqualTo("fine");
    assertThat(responses.end().isOk()).isTrue();
  }

  @Test
  void aBatchPastItsLimitsEndsTheStreamAndNamesThem() throws Exception {
    var tooMany = Collections.nCopies(BatchPublisher.MAX_MESSAGES + 1, sized(0));

    assertEndsStream(PublishStreamRequest.newBuilder().addMessages(sized(9 << 20)), "8388608");
    assertEndsStream(PublishStreamRequest.newBuilder().addAllMessages(tooMany), "65536");
  }

  @Test
  void aRequestThatCannotBeDecodedIsNotSkipped() throws Exception {
    var method = MessagingServiceGrpc.getPublishStreamMethod();
    var asBytes =
        method.toBuilder(
                ProtoUtils.marshaller(BytesValue.getDefaultInstance()),
                method.getResponseMarshaller())
            .build();
    var responses = new RecordingStreamObserver<PublishStreamResponse>();

    // Its first field is read as the space's name, which must be UTF-8.
    ClientCalls.asyncBidiStreamingCall(channel.newCall(asBytes, CallOptions.DEFAULT), responses)
        .onNext(BytesValue.of(ByteString.fromHex("ff")));

    assertStatus(responses.end(), Code.INVALID_ARGUMENT, "not a valid message");
  }

  @Test
  void anAdvertisementComesFirst() throws Exception {
    var responses = new RecordingStreamObserver<AdvertiseResponse>();

    MessagingServiceGrpc.newStub(channel)
        .advertise(responses)
        .onNext(AdvertiseRequest.newBuilder().setAnswer(Answer.getDefaultInstance()).build());

    assertStatus(responses.end(), Code.INVALID_ARGUMENT, "first request");
  }

  @Test
  void theSpaceServicePassesOnAnswersAndRefusals() {
    var stub = SpaceServiceGrpc.newBlockingStub(channel);

    assertThat(stub.getOverlay(GetOverlayRequest.getDefaultInstance()).getPeersCount()).isOne();
    assertRefused(
        () -> stub.getSpace(GetSpaceRequest.newBuilder().setName("nowhere").build()),
        Code.NOT_FOUND,
        "nowhere");
  }

  @Test
  void healthAndReflectionAreServed() throws Exception {
    var listed = new RecordingStreamObserver<ServerReflectionResponse>();
    ServerReflectionGrpc.newStub(channel)
        .serverReflectionInfo(listed)
        .onNext(ServerReflectionRequest.newBuilder().setListServices("").build());

    assertThat(listed.next().getListServicesResponse().getServiceList())
        .extracting(ServiceResponse::getName)
        .contains(MessagingServiceGrpc.SERVICE_NAME, SpaceServiceGrpc.SERVICE_NAME)
        .allMatch(name -> name.startsWith("earshot.v1.") || name.startsWith("grpc."));
    assertThat(
            HealthGrpc.newBlockingStub(channel)
                .check(HealthCheckRequest.getDefaultInstance())
                .getStatus())
        .isEqualTo(ServingStatus.SERVING);
  }

  private void assertEndsStream(PublishStreamRequest.Builder batch, String limit) throws Exception {
    var responses = new RecordingStreamObserver<PublishStreamResponse>();
    var stream = MessagingServiceGrpc.newStub(channel).publishStream(responses);
    stream.onNext(PublishStreamRequest.getDefaultInstance());
    responses.next();

    stream.onNext(batch.build());

    assertStatus(responses.end(), Code.INVALID_ARGUMENT, limit);
  }

  private static Message sized(int bytes) {
    return Message.newBuilder().setPayload(ByteString.copyFrom(new byte[bytes])).build();
  }

  private static void assertRefused(ThrowingCallable call, Code code, String detail) {
    assertStatus(Status.fromThrowable(catchThrowable(call)), code, detail);
  }

  private static void assertStatus(Status status, Code code, String detail) {
    assertThat(status.getCode()).as("%s", status).isEqualTo(code);
    assertThat(status.getDescription()).contains(detail);
  }
}
