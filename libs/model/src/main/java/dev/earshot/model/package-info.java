/** What every part agrees on: the limits, the names of spaces, and how a request is refused. */
@NullMarked
package dev.earshot.model;

import org.jspecify.annotations.NullMarked;
