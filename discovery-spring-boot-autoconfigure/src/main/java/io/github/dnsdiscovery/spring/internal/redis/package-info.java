/** Makes Lettuce, under Spring Data Redis, follow a service. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.redis;

import org.jspecify.annotations.NullMarked;
