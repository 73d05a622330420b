package dev.earshot.peer.opax;

import dev.earshot.model.SpaceUri;
import dev.earshot.overlay.host.Alarm;
import dev.earshot.peer.api.Intake;
import dev.earshot.peer.opax.wire.Frame;
import dev.earshot.peer.opax.wire.FrameDecoder;
import dev.earshot.peer.opax.wire.Reason;
import dev.earshot.peer.opax.wire.Rejection;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.codec.DecoderException;
import io.netty.handler.ssl.SslCloseCompletionEvent;
import io.netty.handler.ssl.SslHandler;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One client's socket. It is read only when all that was read before has been taken on, and every
 * whole frame is carried out, even if its sender has hung up at once.
 */
final class Connection extends SimpleChannelInboundHandler<ByteBuf> {
  /** How long a connection that is over waits for its client to read the last replies. */
  private static final long FAREWELL_MILLIS = 10_000;

  /** To close with input unread would reset the connection, and could wipe those replies out. */
  private static final long LINGER_MILLIS = 1_000;

  private final Shared shared;
  private final SocketChannel channel;
  private final long frameMillis;
  private final List<Runnable> onDone = new ArrayList<>();
  private final Intake.Claim claim;
  private final FrameDecoder decoder;
  private final Runnable advanceSoon;
  private final Runnable resumeSoon;
  private final Output output;
  private final Alarm frameDeadline;
  private final Alarm closing;
  private final Deque<Request> requests = new ArrayDeque<>();
  private List<Frame> frames = new ArrayList<>();
  private @Nullable Conversation conversation;
  private boolean parsing;

  /** No more frames are taken. */
  private boolean over;

  private boolean clientHasFinished;
  private boolean lingering;
  private boolean done;

  Connection(Shared shared, SocketChannel channel, Intake.Claim claim, long frameMillis) {
    this.shared = shared;
    this.channel = channel;
    this.frameMillis = frameMillis;
    this.claim = claim;
    this.decoder = new FrameDecoder(claim::growTo);
    this.advanceSoon = shared.loop().coalesce(this::advance);
    this.resumeSoon = shared.loop().coalesce(this::resume);
    this.output = new Output(shared, channel, resumeSoon);
    this.frameDeadline = new Alarm(shared.loop(), this::frameIsLate);
    this.closing = new Alarm(shared.loop(), this::close);
  }

  /** Starts taking messages, once it is known who sends them. */
  void admit(Gateway gateway) {
    conversation = new Conversation(shared, gateway, output, advanceSoon);
    advanceSoon.run();
  }

  /** In place of {@link #admit}: tells the client why, and takes none of its messages. */
  void refuse(Rejection why) {
    output.reply(SpaceUri.INTERNAL, why.toUnknown());
    frames.clear();
    over = true;
    advanceSoon.run();
  }

  /** Runs when the connection is closed, and its last message has been carried out. */
  void whenDone(Runnable action) {
    onDone.add(action);
  }

  /** Carries out what has been read, tells the client why there is no more, and closes. */
  void end(Rejection why) {
    if (!over) {
      frames.add(new Frame.Broken(why));
      over = true;
      advanceSoon.run();
    }
  }

  void close() {
    var unused = channel.close();
  }

  void resumeSoon() {
    resumeSoon.run();
  }

  long stalledMillis() {
    return output.stalledMillis();
  }

  boolean owesNothing() {
    return lingering;
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, ByteBuf bytes) {
    if (over) {
      return;
    }
    long framesEnded = decoder.framesEnded();
    for (Frame frame : decoder.feed(bytes.nioBuffer())) {
      frames.add(frame);
      over |= frame instanceof Frame.Broken;
    }
    if (decoder.framesEnded() != framesEnded || decoder.unfinished().isEmpty()) {
      frameDeadline.cancel();
    }
    if (over) {
      shared.metrics().dropped("bad-frame");
    }
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    advanceSoon.run();
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    if (event instanceof ChannelInputShutdownEvent || event instanceof SslCloseCompletionEvent) {
      inputEnded();
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    inputEnded();
    resumeSoon.run();
  }

  /** A reset or a fault in TLS is the client's affair. Anything else is a bug. */
  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    close();
    if (!(cause instanceof IOException || cause instanceof DecoderException)) {
      shared.loop().record(cause);
    }
  }

  private void inputEnded() {
    clientHasFinished = true;
    decoder.unfinished().ifPresent(missing -> end(badFrame("the stream ended, and " + missing)));
    over = true;
    advanceSoon.run();
  }

  private void frameIsLate() {
    shared.metrics().dropped("stalled-frame");
    end(badFrame("after %s ms, %s".formatted(frameMillis, decoder.unfinished().orElseThrow())));
  }

  private void resume() {
    if (conversation != null) {
      if (output.isDeaf()) {
        conversation.stopListening();
      }
      conversation.resume();
    }
    advance();
  }

  private void advance() {
    if (conversation == null) {
      if (over) {
        sayFarewell();
      }
      return;
    }
    while (!requests.isEmpty() && conversation.canTake(requests.element())) {
      conversation.take(requests.remove());
    }
    if (over || !frames.isEmpty()) {
      frameDeadline.cancel();
    }
    if (parsing || !requests.isEmpty()) {
      return;
    }
    if (!frames.isEmpty()) {
      parse();
    } else if (!over) {
      read();
    } else if (conversation.isIdle()) {
      conversation.stopListening();
      sayFarewell();
    }
  }

  private void parse() {
    List<Frame> batch = frames;
    frames = new ArrayList<>();
    parsing = true;
    shared
        .worker()
        .run(
            () -> batch.stream().map(Request::of).toList(),
            this::parsed,
            () -> {
              end(new Rejection(Reason.UNAVAILABLE, "the peer failed; its log has the cause"));
              parsed(List.of());
            });
  }

  private void parsed(List<Request> batch) {
    parsing = false;
    requests.addAll(batch);
    advance();
  }

  private void read() {
    claim.release();
    claim.growTo(decoder.heldBytes());
    if (decoder.unfinished().isPresent()) {
      frameDeadline.arm(frameMillis);
    }
    channel.read();
  }

  private void sayFarewell() {
    if (!channel.isActive()) {
      finish();
    } else if (!output.isEmpty()) {
      closing.arm(FAREWELL_MILLIS);
    } else if (clientHasFinished) {
      close();
    } else if (!lingering) {
      lingering = true;
      closing.reset(LINGER_MILLIS);
      SslHandler tls = channel.pipeline().get(SslHandler.class);
      var unused = tls == null ? channel.shutdownOutput() : tls.closeOutbound();
      channel.config().setAutoRead(true);
    }
  }

  private void finish() {
    if (!done) {
      done = true;
      closing.cancel();
      claim.release();
      onDone.forEach(Runnable::run);
    }
  }

  private static Rejection badFrame(String text) {
    return new Rejection(Reason.BAD_FRAME, text);
  }
}
