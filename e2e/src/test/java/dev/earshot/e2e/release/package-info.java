/**
 * Tests of today's code against the last release, which is built from this repository's history.
 */
package dev.earshot.e2e.release;
