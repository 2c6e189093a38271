/** Each library set up with its defaults, apart from its servers. */
@NullMarked
package io.github.dnsdiscovery.benchmarks.peers;

import org.jspecify.annotations.NullMarked;
