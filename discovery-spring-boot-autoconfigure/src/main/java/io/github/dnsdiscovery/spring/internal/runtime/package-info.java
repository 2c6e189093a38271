/** The running services of one application context, and how Spring sees them. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.runtime;

import org.jspecify.annotations.NullMarked;
