/** Makes gRPC channels follow a service. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.grpc;

import org.jspecify.annotations.NullMarked;
