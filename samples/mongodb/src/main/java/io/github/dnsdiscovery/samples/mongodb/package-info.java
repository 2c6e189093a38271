/** Spring Data MongoDB on a cluster that DNS Discovery finds. */
@NullMarked
package io.github.dnsdiscovery.samples.mongodb;

import org.jspecify.annotations.NullMarked;
