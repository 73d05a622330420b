/**
 * Clients' requests in checked form. Building one throws a {@link dev.earshot.model.Refusal} for
 * bad input, so the protocols need not check again, and the command line can refuse a request
 * before it connects.
 */
@NullMarked
package dev.earshot.model.request;

import org.jspecify.annotations.NullMarked;
