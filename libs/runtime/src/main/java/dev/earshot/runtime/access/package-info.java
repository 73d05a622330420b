/** Authorization: what a caller may do, given the grants of each space. */
@NullMarked
package dev.earshot.runtime.access;

import org.jspecify.annotations.NullMarked;
