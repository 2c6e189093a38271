package io.github.dnsdiscovery.spring.internal.config;

/**
 * One mistake in the application's configuration.
 *
 * @param description what is wrong. It quotes no property value, because a value may contain a password
 * @param action what the user must change
 */
public record ConfigurationProblem(String description, String action) {}
