/** The operating system's resolver configuration, the hosts file, and the JVM's resolver. */
@NullMarked
package io.github.dnsdiscovery.internal.client.system;

import org.jspecify.annotations.NullMarked;
