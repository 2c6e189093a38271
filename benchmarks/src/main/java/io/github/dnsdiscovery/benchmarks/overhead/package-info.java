/** What each client's calls cost on a service, beside the same calls on a plain host name. */
@NullMarked
package io.github.dnsdiscovery.benchmarks.overhead;

import org.jspecify.annotations.NullMarked;
