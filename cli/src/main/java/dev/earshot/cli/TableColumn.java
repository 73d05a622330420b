package dev.earshot.cli;

import java.util.stream.Stream;

/**
 * Pads cells to a common width. A very long cell shifts only its own row, and does not widen the
 * column.
 */
record TableColumn(int width) {
  private static final int MAX_WIDTH = 40;

  static TableColumn of(Stream<String> cells) {
    return new TableColumn(
        cells.mapToInt(String::length).filter(n -> n <= MAX_WIDTH).max().orElse(0));
  }

  /** Pads the cell, and adds the gap to the next column. */
  String pad(String cell) {
    return cell + " ".repeat(Math.max(0, width - cell.length()) + 2);
  }
}
