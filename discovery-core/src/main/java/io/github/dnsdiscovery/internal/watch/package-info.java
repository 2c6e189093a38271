/** A watched service as other threads see it: its status, its selection and its listeners. */
@NullMarked
package io.github.dnsdiscovery.internal.watch;

import org.jspecify.annotations.NullMarked;
