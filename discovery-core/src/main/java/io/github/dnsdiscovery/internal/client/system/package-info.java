/** The operating system's resolver configuration. */
@NullMarked
package io.github.dnsdiscovery.internal.client.system;

import org.jspecify.annotations.NullMarked;
