package dev.earshot.model;

import java.util.List;

/** The fields of a space, by the names that update masks and JSON share. */
public final class SpaceFields {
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

  private SpaceFields() {}
}
