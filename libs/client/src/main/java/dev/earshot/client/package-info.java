/** The Java client. Start at {@link dev.earshot.client.EarshotClient}. */
@NullMarked
package dev.earshot.client;

import org.jspecify.annotations.NullMarked;
