/** What JDBC and R2DBC share. It needs neither's classes. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.sql;

import org.jspecify.annotations.NullMarked;
