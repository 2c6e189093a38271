/** A {@code RestClient} whose traffic follows a zone. */
@NullMarked
package io.github.dnsdiscovery.samples.http;

import org.jspecify.annotations.NullMarked;
