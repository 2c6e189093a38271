/** The smallest application that shows DNS Discovery at work. */
@NullMarked
package io.github.dnsdiscovery.samples.quickstart;

import org.jspecify.annotations.NullMarked;
