package dev.earshot.runtime.access;

import java.util.List;

/**
 * What the peer's own configuration says about access.
 *
 * @param authenticates whether clients must prove who they are
 * @param admins patterns for the subjects that may do anything, and create spaces
 */
public record AccessSettings(boolean authenticates, List<String> admins) {}
