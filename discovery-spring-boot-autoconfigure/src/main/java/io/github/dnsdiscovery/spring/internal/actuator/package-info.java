/**
 * The actuator endpoint, the health indicator, the info contributor, the meters and the masking of secrets. Only a POST to
 * the endpoint sends a DNS query.
 */
@NullMarked
package io.github.dnsdiscovery.spring.internal.actuator;

import org.jspecify.annotations.NullMarked;
