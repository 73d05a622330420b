/** Quotas, rate limits and memory budgets for clients' requests, in total and for each client. */
@NullMarked
package dev.earshot.runtime.limit;

import org.jspecify.annotations.NullMarked;
