/**
 * The gRPC streams between peers. Each carries frames one way, for all the spaces that its two
 * peers share.
 */
@NullMarked
package dev.earshot.runtime.link;

import org.jspecify.annotations.NullMarked;
