package dev.earshot.cli;

import java.util.stream.Stream;

/** Lines up cells. One that is very long pushes its own row along, and not the others. */
record TableColumn(int width) {
  private static final int MAX_WIDTH = 40;

  static TableColumn of(Stream<String> cells) {
    return new TableColumn(
        cells.mapToInt(String::length).filter(n -> n <= MAX_WIDTH).max().orElse(0));
  }

  /** With the gap to the next column. */
  String pad(String cell) {
    return cell + " ".repeat(Math.max(0, width - cell.length()) + 2);
  }
}
