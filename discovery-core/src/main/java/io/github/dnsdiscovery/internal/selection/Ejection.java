package io.github.dnsdiscovery.internal.selection;

/** The state of an ejected address, and the reason that the log and the actuator give for it. */
public record Ejection(Health health, String reason) {}
