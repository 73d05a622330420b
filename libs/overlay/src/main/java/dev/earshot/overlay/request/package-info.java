/**
 * Requests that go out to many peers and gather their replies: queries, member lists, member
 * updates and surveys of the overlay. Both ends of each are here.
 */
@NullMarked
package dev.earshot.overlay.request;

import org.jspecify.annotations.NullMarked;
