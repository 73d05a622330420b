/** A tour of Earshot on real processes, which checks every result that it shows. */
@NullMarked
package dev.earshot.cli.demo;

import org.jspecify.annotations.NullMarked;
