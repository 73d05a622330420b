/** JSON as plain Java values, and its mapping to fields and records. */
@NullMarked
package dev.earshot.cli.json;

import org.jspecify.annotations.NullMarked;
