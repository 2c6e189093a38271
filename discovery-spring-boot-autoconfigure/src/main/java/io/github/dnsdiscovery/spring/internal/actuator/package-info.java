/** The actuator endpoint, health, info, meters and masking. Only a POST to the endpoint asks DNS. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.actuator;

import org.jspecify.annotations.NullMarked;
