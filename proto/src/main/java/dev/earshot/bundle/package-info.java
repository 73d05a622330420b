/** Reads the forms in which many messages travel as one. */
@NullMarked
package dev.earshot.bundle;

import org.jspecify.annotations.NullMarked;
