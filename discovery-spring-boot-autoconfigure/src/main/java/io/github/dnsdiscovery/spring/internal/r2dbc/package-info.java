/** Makes R2DBC connection factories follow a service. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.r2dbc;

import org.jspecify.annotations.NullMarked;
