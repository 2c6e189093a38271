/** Routes the connections of R2DBC connection factories whose host is {@code NAME.discovered}. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.r2dbc;

import org.jspecify.annotations.NullMarked;
