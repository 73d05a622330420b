/** What the Quarkus services share: the forms of a refusal, and the checks on who calls. */
@NullMarked
package dev.earshot.kit;

import org.jspecify.annotations.NullMarked;
