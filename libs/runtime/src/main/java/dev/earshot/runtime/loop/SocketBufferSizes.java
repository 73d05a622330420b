package dev.earshot.runtime.loop;

import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.RecvByteBufAllocator;
import io.netty.channel.WriteBufferWaterMark;

/**
 * Buffer sizes that let a busy socket move a whole batch in one system call. Netty's defaults stop
 * at 64 KiB.
 */
public final class SocketBufferSizes {
  private static final int MOST_BYTES = 512 << 10;

  public static final WriteBufferWaterMark WRITES =
      new WriteBufferWaterMark(MOST_BYTES / 2, MOST_BYTES);

  private SocketBufferSizes() {}

  public static RecvByteBufAllocator reads() {
    return new AdaptiveRecvByteBufAllocator(64, 2 << 10, MOST_BYTES);
  }
}
