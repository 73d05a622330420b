package dev.earshot.peer.opax.wire;

/** The identifiers of OPAX's appendix B. They are names, and nothing is fetched from them. */
public final class OpaxUris {
  private static final String ROOT = "http://www.mminf.univie.ac.at/opax/message";

  public static final String NAMESPACE = ROOT + "/namespace";

  public static final String SYNCH_REMOTE = ROOT + "/application/routing-control/RC-SYNCH-REMOTE";

  public static final String GET_UUID_LIST = ROOT + "/synchronize/type/get-uuid-list";
  public static final String SEND_UUID_LIST = ROOT + "/synchronize/type/send-uuid-list";
  public static final String GET_MESSAGE = ROOT + "/synchronize/type/get-message";
  public static final String MSG_UNAVAILABLE = ROOT + "/synchronize/type/msg-unavailable";

  public static final String GET_SPACES = ROOT + "/directory/type/get-spaces";
  public static final String SEARCH_SPACES = ROOT + "/directory/type/search-spaces";
  public static final String GET_PEERS = ROOT + "/directory/type/get-peers";
  public static final String GET_TOPMGR = ROOT + "/directory/type/get-topmgr";

  private OpaxUris() {}
}
