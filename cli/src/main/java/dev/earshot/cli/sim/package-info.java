/** What the sim command reads and prints. */
@NullMarked
package dev.earshot.cli.sim;

import org.jspecify.annotations.NullMarked;
