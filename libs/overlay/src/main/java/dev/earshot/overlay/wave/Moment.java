package dev.earshot.overlay.wave;

/** When something happened on another peer, as bounds on this peer's clock. */
public record Moment(long earliest, long latest) {
  public static Moment exactly(long time) {
    return new Moment(time, time);
  }

  public Moment minus(long millis) {
    return new Moment(earliest - millis, latest - millis);
  }
}
