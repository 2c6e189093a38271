/** Runs the services of one application context, and exposes them as beans, properties and events. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.runtime;

import org.jspecify.annotations.NullMarked;
