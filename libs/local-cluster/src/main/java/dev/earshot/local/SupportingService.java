package dev.earshot.local;

/** The three services that a cluster runs beside its peers. */
public enum SupportingService {
  BOOTSTRAP_DIRECTORY("bootstrap-directory"),
  SPACE_DIRECTORY("space-directory"),
  SYNC_CACHE("sync-cache");

  private final String folder;

  SupportingService(String folder) {
    this.folder = folder;
  }

  /** Its folder under {@code services/}, which is also its name. */
  public String folder() {
    return folder;
  }
}
