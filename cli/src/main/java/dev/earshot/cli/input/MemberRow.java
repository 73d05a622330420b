package dev.earshot.cli.input;

import dev.earshot.model.match.Attributes;
import dev.earshot.v1.Value;
import java.util.Map;

/** One member of a fleet, as a row of a members file describes it. */
public record MemberRow(String name, Attributes attributes, Map<String, Value> fields) {}
