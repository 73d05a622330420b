package dev.earshot.local;

/** The three supporting services. */
public enum Service {
  BOOTSTRAP_DIRECTORY("bootstrap-directory"),
  SPACE_DIRECTORY("space-directory"),
  SYNC_CACHE("sync-cache");

  private final String folder;

  Service(String folder) {
    this.folder = folder;
  }

  /** Its folder under {@code services/}, which is also its name. */
  public String folder() {
    return folder;
  }
}
