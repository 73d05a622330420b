/** The space directory: the catalogue of spaces, and the peers that follow it. */
@NullMarked
package dev.earshot.directory;

import org.jspecify.annotations.NullMarked;
