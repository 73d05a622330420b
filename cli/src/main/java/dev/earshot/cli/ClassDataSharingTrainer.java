package dev.earshot.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.Empty;
import com.google.protobuf.Message;
import dev.earshot.cli.terminal.Terminal;
import dev.earshot.v1.Event;
import dev.earshot.v1.GetStatusResponse;
import dev.earshot.v1.ListMembersResponse;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.PublishResult;
import dev.earshot.v1.PublishStreamResponse;
import dev.earshot.v1.QueryResponse;
import dev.earshot.v1.QuerySummary;
import dev.earshot.v1.Ready;
import dev.earshot.v1.SubscribeResponse;
import io.grpc.HandlerRegistry;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Server;
import io.grpc.ServerCall;
import io.grpc.ServerMethodDefinition;
import io.grpc.Status;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.protobuf.ProtoUtils;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The training run for class-data sharing. It runs the client commands against a stub peer, so that
 * the launcher learns which classes to archive for a quick start. Exits 1 if a command failed.
 */
public final class ClassDataSharingTrainer {
  private static final byte[] LOOPBACK = {127, 0, 0, 1};
  private static final List<String> COMMANDS =
      List.of(
          "pub text --topic a.b --audience a&b --field n=1 --retain 1m --wait",
          "pub --json",
          "sub --attr a --filter n>0 --count 1 --json",
          "query n>0",
          "members --json",
          "status",
          "space create a --topology torus",
          "space info --json",
          "pub --help");

  private ClassDataSharingTrainer() {}

  public static void main(String[] args) throws IOException {
    Earshot.prepareJvm(Terminal.system());
    System.exit(run() ? Subcommand.DONE : Subcommand.FAILED);
  }

  static boolean run() throws IOException {
    Server peer =
        NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getByAddress(LOOPBACK), 0))
            .fallbackHandlerRegistry(new StubHandlers())
            .build()
            .start();
    try {
      return COMMANDS.stream().allMatch(command -> succeeds(command, peer.getPort()));
    } finally {
      peer.shutdownNow();
    }
  }

  private static boolean succeeds(String command, int port) {
    var in = new ByteArrayInputStream("line\n".getBytes(UTF_8));
    OutputStream nowhere = OutputStream.nullOutputStream();
    Map<String, String> env = Map.of("EARSHOT_PEER", "127.0.0.1:" + port);
    return Earshot.run(
            new Terminal(in, nowhere, nowhere, env, stream -> false), command.split(" ", -1))
        == Subcommand.DONE;
  }

  private static Message reply(@Nullable String method) {
    return switch (String.valueOf(method)) {
      case "Publish" -> PublishResponse.newBuilder().setComplete(true).build();
      case "PublishStream" ->
          PublishStreamResponse.newBuilder()
              .addResults(PublishResult.newBuilder().setAccepted(PublishResponse.newBuilder()))
              .build();
      case "Subscribe" ->
          SubscribeResponse.newBuilder()
              .addEvents(Event.newBuilder().setReady(Ready.newBuilder()))
              .addEvents(Event.newBuilder().setMessage(dev.earshot.v1.Message.newBuilder()))
              .build();
      case "Query" ->
          QueryResponse.newBuilder()
              .setSummary(QuerySummary.newBuilder().setComplete(true))
              .build();
      case "ListMembers" -> ListMembersResponse.newBuilder().setComplete(true).build();
      case "GetStatus" -> GetStatusResponse.newBuilder().setHealthy(true).build();
      default -> Empty.getDefaultInstance();
    };
  }

  /** Answers the first request of any call with one canned reply. */
  private static final class StubHandlers extends HandlerRegistry {
    @Override
    public ServerMethodDefinition<?, ?> lookupMethod(String name, @Nullable String authority) {
      MethodDescriptor.Marshaller<Message> any = ProtoUtils.marshaller(Empty.getDefaultInstance());
      return ServerMethodDefinition.create(
          MethodDescriptor.newBuilder(any, any)
              .setFullMethodName(name)
              .setType(MethodDescriptor.MethodType.UNKNOWN)
              .build(),
          (call, headers) -> answer(call));
    }

    private static ServerCall.Listener<Message> answer(ServerCall<Message, Message> call) {
      call.request(1);
      return new ServerCall.Listener<>() {
        @Override
        public void onMessage(Message request) {
          call.sendHeaders(new Metadata());
          call.sendMessage(reply(call.getMethodDescriptor().getBareMethodName()));
          call.close(Status.OK, new Metadata());
        }
      };
    }
  }
}
