/** A cluster of real processes on loopback, for trying Earshot out and for testing it. */
@NullMarked
package dev.earshot.local;

import org.jspecify.annotations.NullMarked;
