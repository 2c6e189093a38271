/** Routes gRPC channels whose target is {@code discovered:///NAME}, by a name resolver and a load-balancing policy. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.grpc;

import org.jspecify.annotations.NullMarked;
