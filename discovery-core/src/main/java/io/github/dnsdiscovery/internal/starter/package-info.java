/** What the Spring module's start-up code and actuator need of the core. The client integrations use {@code spi} instead. */
@NullMarked
package io.github.dnsdiscovery.internal.starter;

import org.jspecify.annotations.NullMarked;
