package dev.earshot.model;

import java.util.List;

/** The names of a space's updatable fields, as update masks and JSON spell them. */
public final class SpaceFieldNames {
  public static final List<String> CHANGEABLE =
      List.of(
          "topology",
          "topology_settings",
          "group",
          "uri",
          "keywords",
          "properties",
          "peers",
          "grants");

  private SpaceFieldNames() {}
}
