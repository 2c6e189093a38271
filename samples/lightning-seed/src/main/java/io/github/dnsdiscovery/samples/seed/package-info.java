/** A DNS seed for the Lightning Network (BOLT #10). */
@NullMarked
package io.github.dnsdiscovery.samples.seed;

import org.jspecify.annotations.NullMarked;
