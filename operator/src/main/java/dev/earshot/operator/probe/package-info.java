/** Sends and checks a replay's traffic, in a pod of its own that outlives operator restarts. */
@NullMarked
package dev.earshot.operator.probe;

import org.jspecify.annotations.NullMarked;
