/**
 * Integrates with Spring Cloud: its discovery clients, LoadBalancer, both Gateways, and the rebinding of properties.
 */
@NullMarked
package io.github.dnsdiscovery.spring.internal.cloud;

import org.jspecify.annotations.NullMarked;
