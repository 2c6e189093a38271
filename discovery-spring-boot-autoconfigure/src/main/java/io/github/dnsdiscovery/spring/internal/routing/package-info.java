/**
 * Code that all client integrations share: which hosts and properties refer to which service, and for which client. Of
 * the core, it uses only the public types and the SPI.
 */
@NullMarked
package io.github.dnsdiscovery.spring.internal.routing;

import org.jspecify.annotations.NullMarked;
