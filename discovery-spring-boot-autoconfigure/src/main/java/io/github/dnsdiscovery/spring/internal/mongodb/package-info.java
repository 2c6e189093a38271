/** Feeds the MongoDB driver from a discovered service. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.mongodb;

import org.jspecify.annotations.NullMarked;
