/**
 * Which peers are in a space, and which of them answer. This package has the failure detector, with
 * its heartbeats, detours and clock bounds. Its subpackages have the hypercube and the bootstrap
 * directory's rules. See docs/internals/membership.md.
 */
@NullMarked
package dev.earshot.overlay.membership;

import org.jspecify.annotations.NullMarked;
