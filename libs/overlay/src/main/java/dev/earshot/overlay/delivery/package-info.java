/** Keeps the promises, once for every topology: acknowledgement, retry, order and receipts. */
@NullMarked
package dev.earshot.overlay.delivery;

import org.jspecify.annotations.NullMarked;
