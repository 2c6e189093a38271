package io.github.dnsdiscovery.internal.client;

import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;

/**
 * The ways out of the process, which tests point at their own servers.
 *
 * @param system reads the operating system's DNS settings
 */
public record Wiring(Scheduler scheduler, Transport transport, RandomGenerator ids, Supplier<SystemResolver> system) {}
