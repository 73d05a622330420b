/** Follows the space directory, joins and leaves spaces accordingly, and hosts a node for each. */
@NullMarked
package dev.earshot.runtime.space;

import org.jspecify.annotations.NullMarked;
