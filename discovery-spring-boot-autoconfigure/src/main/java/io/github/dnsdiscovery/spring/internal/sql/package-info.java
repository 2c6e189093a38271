/** What JDBC and R2DBC share: the meaning of database errors and of server roles. It depends on neither API. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.sql;

import org.jspecify.annotations.NullMarked;
