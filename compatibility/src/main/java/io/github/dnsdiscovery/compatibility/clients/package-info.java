/** The JDBC, Redis, gRPC and reactive clients; compiled only with their libraries. */
@NullMarked
package io.github.dnsdiscovery.compatibility.clients;

import org.jspecify.annotations.NullMarked;
