/** Routes the connections of JDBC pools and migration tools whose URL has the host {@code NAME.discovered}. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.jdbc;

import org.jspecify.annotations.NullMarked;
