/** Makes JDBC pools and migrations follow a service. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.jdbc;

import org.jspecify.annotations.NullMarked;
