/** Supplies the MongoDB driver with the DNS records and addresses of a discovered service. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.mongodb;

import org.jspecify.annotations.NullMarked;
